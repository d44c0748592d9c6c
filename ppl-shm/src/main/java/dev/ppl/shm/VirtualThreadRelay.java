package dev.ppl.shm;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** Lets any number of threads park while one platform thread for each word watches it for them. */
abstract class VirtualThreadRelay {
  /*
   * Invariant: a word with parked threads has a relay, and before the relay watches for a change
   * from some value, it has released every thread that expected another.
   * Takes effect: a thread enrols and then reads the word; a waker changes it and then wakes. So
   * either the thread sees the change or the relay does.
   * Progress: a relay cannot tell channels apart, and releases everyone on any wake. It ends once
   * a whole watch has passed with nobody parked.
   */

  private static final long WATCH_NANOS = 1_000_000_000;

  private final Map<Long, Relay> relays = new HashMap<>();

  /** Blocks while a word has a value, and tells whether that ended before the time was up. */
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

  /** Releases the threads that are parked at a word, without waiting for its relay to notice. */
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

    /** Releases everyone, or only those who expect something other than a value. */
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
