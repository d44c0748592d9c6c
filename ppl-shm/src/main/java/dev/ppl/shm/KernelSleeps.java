package dev.ppl.shm;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Tracks where the library's threads may block in native code, so that they can be brought back
 * when the JVM exits. HotSpot delays its exit by about 300 ms for such threads.
 */
final class KernelSleeps {
  /*
   * Invariant: a Wakeable is added before any of its threads checks haveEnded, and end sets the
   *   flag before it reads the set. So a thread either sees the flag and does not block, or is
   *   woken.
   * Takes effect: at the store to ended.
   * Death: nothing here is shared with another process.
   * Progress: end does not wait for the threads that it wakes.
   */

  /** An object in which threads block in native code. */
  interface Wakeable {
    /** Makes those threads return from the kernel. */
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

  /**
   * Tells whether the JVM is exiting, so that threads must poll instead of blocking in the kernel.
   */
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
