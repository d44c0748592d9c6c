package dev.ppl.core.crash;

import dev.ppl.core.testing.Call;
import dev.ppl.shm.Region;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;

/**
 * How a make-believe process sleeps. A survivor uses the real futex, so a lost wake-up is a hang. A
 * doomed one does not, because waking it for its burial would wake the survivors too.
 */
final class SimulatedSleep {
  private static final long NAP_NANOS = 100_000;

  private final SimulatedProcess process;
  private final boolean doomed;
  private final Set<Thread> sleepers = ConcurrentHashMap.newKeySet();
  private Call.Action onFirstSleep;
  private int deafSleepers;

  SimulatedSleep(SimulatedProcess process, boolean doomed) {
    this.process = process;
    this.doomed = doomed;
  }

  /** Has something happen when the operation that is to die first falls asleep. */
  void setOnFirstSleep(Call.Action cue) {
    this.onFirstSleep = cue;
  }

  /** Runs the cue, unless it has run. */
  void runOnFirstSleep() {
    Call.Action due = onFirstSleep;
    onFirstSleep = null;
    try {
      if (due != null) {
        due.run();
      }
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  boolean isAsleep(Thread thread) {
    return sleepers.contains(thread);
  }

  /** Tells whether a doomed process has a thread, such as its courier, that no peer will wake. */
  boolean hasDeafSleeper() {
    synchronized (process) {
      return deafSleepers > 0;
    }
  }

  void sleep(Region real, long offset, int expected, int channels, long nanos) {
    sleepers.add(Thread.currentThread());
    try {
      if (!doomed) {
        real.sleep(offset, expected, channels, nanos);
      } else if (process.isCrashingThread()) {
        process.checkAlive();
        runOnFirstSleep();
        napWhile(real, offset, expected, nanos);
      } else {
        awaitOwnProcess(real, offset, expected);
      }
    } finally {
      sleepers.remove(Thread.currentThread());
    }
  }

  private static void napWhile(Region real, long offset, int expected, long nanos) {
    long start = System.nanoTime();
    while (real.getIntVolatile(offset) == expected
        && System.nanoTime() - start < nanos
        && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(NAP_NANOS);
    }
  }

  /** Peers do not wake these threads, which keeps them from doing the operation's work for it. */
  private void awaitOwnProcess(Region real, long offset, int expected) {
    synchronized (process) {
      deafSleepers++;
      try {
        while (!process.isDead() && real.getIntVolatile(offset) == expected) {
          process.wait();
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      } finally {
        deafSleepers--;
      }
    }
    if (process.isDead()) {

      LockSupport.parkNanos(NAP_NANOS);
    }
  }
}
