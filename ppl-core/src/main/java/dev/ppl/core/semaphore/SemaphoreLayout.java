package dev.ppl.core.semaphore;

import dev.ppl.core.element.CellLayout;

/**
 * A semaphore's part of its cell.
 *
 * <pre>
 * word     version:32, slow:1, value:31. While slow, only the latch's holder changes it
 * ceiling  the maximum less the held permits; changes only while slow
 * maximum
 * </pre>
 */
public final class SemaphoreLayout {
  public static final int WORD = CellLayout.SEMAPHORE_WORD;
  public static final int CEILING = CellLayout.SETTING;
  public static final int MAXIMUM = CellLayout.STATE;

  static final long SLOW = 1L << 31;

  private SemaphoreLayout() {}

  /** Returns the value in a word. */
  public static int value(long word) {
    return (int) word & Integer.MAX_VALUE;
  }

  /** Tells whether callers must take the latch. */
  public static boolean isSlow(long word) {
    return (word & SLOW) != 0;
  }

  /** Returns the next version of a word, open to the lock-free path. */
  static long reopened(long word, int value) {
    return ((word >>> 32) + 1) << 32 | value;
  }
}
