package dev.ppl.core.mutex;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.reentrant.ThreadHolds;

/**
 * A mutex's lock-free word. A free word names its element, so a stale handle cannot take the cell's
 * next mutex.
 *
 * <pre>
 * held  0, holder's index:30, low bits of its thread's id:30, counted:1, queued:1, abandoned:1
 * free  1, the element's serial number:60,                    0,         queued:1, abandoned:1
 * </pre>
 */
final class MutexWord {
  static final int OFFSET = CellLayout.LOCK_FREE + 40;

  /** A holder departed, and none has released the mutex since. */
  static final long ABANDONED = 1;

  /** Releasing needs the latch, and a free mutex is kept for the queue or is being deleted. */
  static final long QUEUED = 2;

  /**
   * The number of holds is in the thread's {@link ThreadHolds}; otherwise it is 1. A thread whose
   * id does not fit always counts, which tells it from others whose ids have the same low bits.
   */
  static final long COUNTED = 4;

  static final long GREATEST_THREAD = (1L << 30) - 1;

  private static final int FLAG_BITS = 3;
  private static final int INDEX_SHIFT = 33;

  private MutexWord() {}

  static long free(long id) {
    return Long.MIN_VALUE | CellLayout.serial(id) << FLAG_BITS;
  }

  static long heldBy(int index, long threadId) {
    return (long) index << INDEX_SHIFT | (threadId & GREATEST_THREAD) << FLAG_BITS;
  }

  static long withoutFlags(long word) {
    return word & -(1L << FLAG_BITS);
  }

  static boolean isHeld(long word) {
    return word >= 0;
  }

  static int holder(long word) {
    return (int) (word >>> INDEX_SHIFT);
  }

  static long thread(long word) {
    return word >>> FLAG_BITS & GREATEST_THREAD;
  }
}
