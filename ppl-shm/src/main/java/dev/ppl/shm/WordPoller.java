package dev.ppl.shm;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * Lets any number of threads park until words of one mapping change, while a single thread polls
 * those words for them. The portable back end uses it for long sleeps.
 */
final class WordPoller implements Runnable {
  /*
   * Invariant: while any thread is parked here, the poller runs.
   * Takes effect: a thread registers and then reads its word; a waker changes the word and then
   *   wakes. So the thread sees the change, or else a waker of this process or the next poll does.
   * Death: nothing here is shared with another process.
   * Progress: the poller exits after a whole IDLE_NANOS without a parked thread.
   */

  static final long POLL_NANOS = 40_000_000;
  private static final long IDLE_NANOS = 1_000_000_000;

  private static final class Sleeper {
    final Thread thread = Thread.currentThread();
    final Region region;
    final long offset;
    final int expected;

    /** The poller removes it from the list, since its own thread may have no stack for a call. */
    volatile boolean returned;

    Sleeper(Region region, long offset, int expected) {
      this.region = region;
      this.offset = offset;
      this.expected = expected;
    }

    boolean hasWordChanged() {
      return region.getIntVolatile(offset) != expected;
    }
  }

  /** Read by index, because an iterator would make every wake-up allocate. */
  private final List<Sleeper> sleepers = new ArrayList<>();

  private boolean running;
  private boolean closed;

  /** Sleeps as {@link Region#sleep} does. */
  void park(Region region, long offset, int expected, long nanos) {
    Sleeper sleeper = new Sleeper(region, offset, expected);
    try {
      if (tryRegister(sleeper) && !sleeper.hasWordChanged()) {
        LockSupport.parkNanos(this, nanos);
      }
    } finally {
      sleeper.returned = true;
    }
  }

  private synchronized boolean tryRegister(Sleeper sleeper) {
    if (closed) {
      return false;
    }
    if (!running) {
      Daemons.create("ppl-poller", new Restarter(this, Restarter.NO_LIMIT)).start();
      running = true;
    }
    sleepers.add(sleeper);
    return true;
  }

  /** Unparks the threads whose words have changed. */
  synchronized void poll() {
    for (int i = 0; i < sleepers.size(); i++) {
      Sleeper sleeper = sleepers.get(i);
      if (!sleeper.returned && sleeper.hasWordChanged()) {
        LockSupport.unpark(sleeper.thread);
      }
    }
  }

  /** Unparks every thread, and lets none park from now on. */
  synchronized void close() {
    closed = true;
    for (int i = 0; i < sleepers.size(); i++) {
      Sleeper sleeper = sleepers.get(i);
      if (!sleeper.returned) {
        LockSupport.unpark(sleeper.thread);
      }
    }
  }

  @Override
  public void run() {
    long lastUsed = System.nanoTime();
    while (System.nanoTime() - lastUsed < IDLE_NANOS || !stopIfIdle()) {
      Uninterruptibly.park(POLL_NANOS);
      if (removeReturned()) {
        lastUsed = System.nanoTime();
        poll();
      }
    }
  }

  /** Tells whether any sleeper remains. */
  private synchronized boolean removeReturned() {
    for (int i = sleepers.size() - 1; i >= 0; i--) {
      if (sleepers.get(i).returned) {
        sleepers.remove(i);
      }
    }
    return !sleepers.isEmpty();
  }

  private synchronized boolean stopIfIdle() {
    running = !sleepers.isEmpty();
    return !running;
  }
}
