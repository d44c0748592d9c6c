package dev.ppl.core.lock;

import dev.ppl.core.element.CellLayout;

/**
 * A spin lock's whole state in one word. A free word names its element, so a stale handle cannot
 * seize the cell's next lock.
 *
 * <pre>
 * held  0, holder's index:30, low bits of its thread's id:32, abandoned:1
 * free  1, the element's serial number:61, sealed for deletion:1, abandoned:1
 * </pre>
 */
public final class LockWord {
  public static final int OFFSET = CellLayout.LOCK_FREE + 16;

  public static final long ABANDONED = 1;
  static final long SEALED = 2;

  private LockWord() {}

  /** Returns the word of a lock that nobody holds. */
  public static long free(long id) {
    return Long.MIN_VALUE | CellLayout.serial(id) << 2;
  }

  static long heldBy(int index, Thread thread) {
    return (long) index << 33 | (thread.getId() & 0xFFFFFFFFL) << 1;
  }

  /** Tells whether a thread holds the lock. */
  public static boolean isHeld(long word) {
    return word >= 0;
  }

  /** Returns the holder's participant index. */
  public static int holder(long word) {
    return (int) (word >>> 33);
  }

  /** Returns the low bits of the holder's thread id. */
  public static long thread(long word) {
    return word >>> 1 & 0xFFFFFFFFL;
  }
}
