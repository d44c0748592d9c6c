package dev.ppl.core.element;

import dev.ppl.shm.Region;

/**
 * The word through which a semaphore or an event is used without its latch, while nobody sleeps.
 *
 * <pre>
 * 32 bits  version   rises whenever the word is enabled, also for the cell's next element
 * 1 bit    disabled  only the latch's holder may change the word
 * 31 bits  contents  the kind's own
 * </pre>
 *
 * <p>A caller reads the word, checks that its element exists, and then compares and sets. The
 * version makes that fail if a latched operation or a deletion came in between, unless 2^32 of them
 * did. A word that a dead participant left disabled is enabled by the next call.
 */
public final class FastPathWord {
  private static final long DISABLED = 1L << 31;

  private FastPathWord() {}

  /** Returns the kind's part of a word. */
  public static int contents(long word) {
    return (int) word & Integer.MAX_VALUE;
  }

  /** Tells whether callers must take the latch. */
  public static boolean isDisabled(long word) {
    return (word & DISABLED) != 0;
  }

  /** Returns the next version of a word, open to the fast path. */
  public static long enabled(long word, int contents) {
    return ((word >>> 32) + 1) << 32 | contents;
  }

  /** Keeps the fast path out, under the latch. */
  public static void disable(Region memory, long offset) {
    if (!isDisabled(memory.getLongVolatile(offset))) {
      memory.getAndOrLong(offset, DISABLED);
    }
  }

  /** Lets the fast path in again, between steps. */
  public static void enable(Region memory, long offset) {
    long word = memory.getLong(offset);
    memory.setLongRelease(offset, enabled(word, contents(word)));
  }
}
