package dev.ppl.shm;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Everything in which threads may block in native code, which holds up HotSpot's exit. */
final class KernelSleeps {
  /*
   * Invariant: a place is listed before a thread there asks whether the sleeps have ended, and they
   * end before the list is read. So either the thread stays out or it is roused.
   */

  /** Where threads block. */
  interface Wakeable {
    /** Brings them back from the kernel. */
    void wakeSleepers();
  }

  private static final Set<Wakeable> wakeables = ConcurrentHashMap.newKeySet();
  private static volatile boolean ended;

  private KernelSleeps() {}

  static void add(Wakeable wakeable) {
    wakeables.add(wakeable);
  }

  static void remove(Wakeable wakeable) {
    wakeables.remove(wakeable);
  }

  /** Tells whether threads must poll instead. */
  static boolean haveEnded() {
    return ended;
  }

  static void end() {
    ended = true;
    for (Wakeable wakeable : wakeables) {
      wakeable.wakeSleepers();
    }
  }
}
