package dev.ppl.core.tasks.loops;

import java.util.Arrays;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Reads a map's items, a batch at a time. */
final class ItemReader {
  /**
   * Reading a batch ends after this long, so that a slow source does not delay the items already
   * read.
   */
  private static final long MAX_READ_NANOS = 2_000_000;

  private static final int ITEMS_BETWEEN_CLOCKS = 64;

  private final Iterator<?> source;
  private long count;
  private boolean ended;
  private @Nullable RuntimeException failure;

  ItemReader(Iterator<?> source) {
    this.source = source;
  }

  boolean hasEnded() {
    return ended;
  }

  /**
   * Throws what the source threw, which is kept until the items before it have been handed back.
   */
  void rethrowFailure() {
    if (failure != null) {
      throw failure;
    }
  }

  /** Returns the next items, or null if there are none. */
  @Nullable ItemRange read(BatchSize size) {
    int wanted = size.items();
    @Nullable Object[] items = new Object[Math.min(wanted, BatchSize.MAX_ITEMS)];
    int found = 0;
    long start = System.nanoTime();
    try {
      while (found < wanted && (size.isFixed() || !isLate(found, start))) {
        if (!source.hasNext()) {
          ended = true;
          break;
        } else if (found == items.length) {
          items = Arrays.copyOf(items, (int) Math.min(wanted, 2L * found));
        }
        items[found] = source.next();
        found++;
      }
    } catch (RuntimeException e) {
      ended = true;
      failure = e;
    }
    long origin = count;
    count += found;
    return found == 0 ? null : new ItemRange(origin, items, found);
  }

  private static boolean isLate(int items, long start) {
    boolean look = items > 0 && (Integer.bitCount(items) == 1 || items % ITEMS_BETWEEN_CLOCKS == 0);
    return look && System.nanoTime() - start > MAX_READ_NANOS;
  }
}
