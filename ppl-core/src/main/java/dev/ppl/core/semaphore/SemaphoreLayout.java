package dev.ppl.core.semaphore;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.FastPathWord;

/**
 * A semaphore's part of its cell.
 *
 * <pre>
 * word     a {@link FastPathWord} whose contents are the value
 * ceiling  the maximum less the held permits; changes only while disabled
 * maximum
 * </pre>
 */
public final class SemaphoreLayout {
  public static final int WORD = CellLayout.LOCK_FREE + 8;
  public static final int CEILING = CellLayout.OPTIONS;
  public static final int MAXIMUM = CellLayout.STATE;

  private SemaphoreLayout() {}

  /** Returns the value in a word. */
  public static int value(long word) {
    return FastPathWord.contents(word);
  }
}
