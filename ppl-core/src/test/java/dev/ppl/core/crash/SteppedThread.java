package dev.ppl.core.crash;

import dev.ppl.core.testing.Call;
import dev.ppl.shm.Uninterruptibly;

/** A thread of a simulated process that runs only as far as the test lets it. */
final class SteppedThread {
  /** A thread that reads this often without writing is waiting for another. */
  private static final int MAX_READS_IN_A_ROW = 40;

  /** So is one that makes no access for this long. Erring either way only changes the schedule. */
  private static final long QUIET_MILLIS = 10;

  private final SimulatedProcess process;
  private final Call<Void> call;

  // All guarded by the process's monitor.
  private int accessesLeft;
  private int writesLeft;
  private int readsInARow;
  private int accesses;
  private boolean paused;
  private boolean done;
  private boolean free;

  SteppedThread(SimulatedProcess process, Call.Action work) {
    this.process = process;
    call =
        Call.run(
            () -> {
              process.addStepped(Thread.currentThread(), this);
              try {
                work.run();
              } finally {
                synchronized (process) {
                  done = true;
                  process.notifyAll();
                }
              }
            });
  }

  /** Runs it for some reads and writes; false if it ended or began to wait before that. */
  boolean advance(int accesses) throws InterruptedException {
    return run(accesses, Integer.MAX_VALUE);
  }

  /** Like {@link #advance}, and counts only writes. */
  boolean advanceWrites(int writes) throws InterruptedException {
    return run(Integer.MAX_VALUE, writes);
  }

  private boolean run(int allowedAccesses, int allowedWrites) throws InterruptedException {
    synchronized (process) {
      accessesLeft = allowedAccesses;
      writesLeft = allowedWrites;
      readsInARow = 0;
      paused = false;
      process.notifyAll();
      long quietSince = System.nanoTime();
      for (int seen = accesses; !paused && !done; seen = accesses) {
        process.wait(QUIET_MILLIS);
        if (accesses != seen) {
          quietSince = System.nanoTime();
        } else if (System.nanoTime() - quietSince >= QUIET_MILLIS * 1_000_000) {
          break;
        }
      }
      boolean usedUp = paused && readsInARow < MAX_READS_IN_A_ROW;
      accessesLeft = 0;
      return usedUp;
    }
  }

  void beforeAccess(boolean write) {
    synchronized (process) {
      while (!free && !process.isDead() && !mayGoOn(write)) {
        if (!paused) {
          paused = true;
          process.notifyAll();
        }
        Uninterruptibly.call(
            () -> {
              process.wait();
              return null;
            });
      }
      accesses++;
      accessesLeft--;
      writesLeft -= write ? 1 : 0;
      readsInARow = write ? 0 : readsInARow + 1;
    }
  }

  private boolean mayGoOn(boolean write) {
    return accessesLeft > 0 && (!write || writesLeft > 0) && readsInARow < MAX_READS_IN_A_ROW;
  }

  /** Lets it run to its end. */
  Call<Void> release() {
    synchronized (process) {
      free = true;
      process.notifyAll();
    }
    return call;
  }
}
