package dev.ppl.shm;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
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

  private record Sleeper(Region region, long offset, int expected) {}

  private final Map<Thread, Sleeper> parked = new ConcurrentHashMap<>();
  private boolean running;

  /** Sleeps as {@link Region#sleep} does. */
  void park(Region region, long offset, int expected, long nanos) {
    Thread thread = Thread.currentThread();
    try {
      parked.put(thread, new Sleeper(region, offset, expected));
      ensureRunning();
      if (region.getIntVolatile(offset) == expected) {
        LockSupport.parkNanos(this, nanos);
      }
    } finally {
      parked.remove(thread);
    }
  }

  private synchronized void ensureRunning() {
    if (!running) {
      Daemons.create("ppl-poller", new Restarter(this, Restarter.NO_LIMIT)).start();
      running = true;
    }
  }

  /** Unparks the threads whose words have changed. */
  void poll() {
    if (parked.isEmpty()) {
      return;
    }
    for (Map.Entry<Thread, Sleeper> entry : parked.entrySet()) {
      Sleeper sleeper = entry.getValue();
      if (sleeper.region.getIntVolatile(sleeper.offset) != sleeper.expected) {
        LockSupport.unpark(entry.getKey());
      }
    }
  }

  /** Unparks every thread. */
  void unparkAll() {
    for (Thread thread : parked.keySet()) {
      LockSupport.unpark(thread);
    }
  }

  @Override
  public void run() {
    long lastUsed = System.nanoTime();
    while (System.nanoTime() - lastUsed < IDLE_NANOS || !stopIfIdle()) {
      Uninterruptibly.park(POLL_NANOS);
      if (!parked.isEmpty()) {
        lastUsed = System.nanoTime();
        poll();
      }
    }
  }

  private synchronized boolean stopIfIdle() {
    running = !parked.isEmpty();
    return !running;
  }
}
