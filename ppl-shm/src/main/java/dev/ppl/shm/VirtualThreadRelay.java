package dev.ppl.shm;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/**
 * Lets threads wait for a shared word by parking, while one platform thread for each word, its
 * relay, does the real waiting and unparks them. A virtual thread needs this because a futex wait
 * would pin its carrier. The portable back end uses it for all long sleeps, so that only the relay
 * polls.
 */
abstract class VirtualThreadRelay {
  /*
   * Invariant: a word with parked threads has a relay. Before the relay waits for the word to
   *   change from some value, it has unparked every thread that expected a different one.
   * Takes effect: a thread registers and then reads the word; a waker changes the word and then
   *   wakes. So either the thread sees the change or the relay does.
   * Death: nothing here is shared with another process.
   * Progress: a relay cannot tell channels apart, so it unparks everyone on any wake-up. It exits
   *   after a whole WATCH_NANOS in which no thread has used it.
   */

  private static final long WATCH_NANOS = 1_000_000_000;

  private final Map<Long, Relay> relays = new HashMap<>();

  /** Blocks the relay while a word has the expected value. Returns false if it timed out. */
  abstract boolean watch(Region region, long offset, int expected, long nanos);

  /** Sleeps as {@link Region#sleep} does. */
  final void park(Region region, long offset, int expected, long nanos) {
    Relay relay = register(region, offset, expected);
    try {
      if (region.getIntVolatile(offset) == expected) {
        LockSupport.parkNanos(this, nanos);
      }
    } finally {
      synchronized (relays) {
        relay.parked.remove(Thread.currentThread());
      }
    }
  }

  private Relay register(Region region, long offset, int expected) {
    synchronized (relays) {
      Relay relay = relays.get(offset);
      if (relay == null) {
        relay = new Relay(region, offset);
        Daemons.create("ppl-relay", relay).start();
        relays.put(offset, relay);
      }
      relay.parked.put(Thread.currentThread(), expected);
      relay.used = true;
      return relay;
    }
  }

  /** Unparks the threads that wait for a word, without waiting for its relay to notice a change. */
  final void unparkAll(long offset) {
    Relay relay;
    synchronized (relays) {
      relay = relays.isEmpty() ? null : relays.get(offset);
    }
    if (relay != null) {
      relay.unpark(true, 0);
    }
  }

  private final class Relay implements Runnable {
    private final Region region;
    private final long offset;
    final Map<Thread, Integer> parked = new LinkedHashMap<>();
    boolean used;

    Relay(Region region, long offset) {
      this.region = region;
      this.offset = offset;
    }

    @Override
    public void run() {
      boolean woken = false;
      long checked = System.nanoTime();
      while (true) {
        int value = region.getIntVolatile(offset);
        unpark(woken, value);
        if (System.nanoTime() - checked >= WATCH_NANOS) {
          if (endIfIdle()) {
            return;
          }
          checked = System.nanoTime();
        }
        Thread.interrupted(); // A stray interrupt would turn every watch into a spin.
        woken = watch(region, offset, value, WATCH_NANOS);
      }
    }

    /** Unparks every thread, or only those whose expected value differs from {@code value}. */
    void unpark(boolean everyone, int value) {
      List<Thread> released = new ArrayList<>();
      synchronized (relays) {
        Iterator<Map.Entry<Thread, Integer>> entries = parked.entrySet().iterator();
        while (entries.hasNext()) {
          Map.Entry<Thread, Integer> entry = entries.next();
          if (everyone || entry.getValue() != value) {
            released.add(entry.getKey());
            entries.remove();
          }
        }
      }
      for (Thread thread : released) {
        LockSupport.unpark(thread);
      }
    }

    private boolean endIfIdle() {
      synchronized (relays) {
        boolean idle = !used && parked.isEmpty();
        used = false;
        if (idle) {
          relays.remove(offset);
        }
        return idle;
      }
    }
  }
}
