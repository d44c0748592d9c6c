package dev.ppl.core.tasks.loops;

import java.util.OptionalInt;

/**
 * Chooses how many items go into a batch: as many as take the engine's {@link Engine#batchNanos},
 * unless the program has fixed the number.
 */
final class BatchSize {
  static final int MAX_ITEMS = 8192;

  /** The first items may be far cheaper than the rest, so the size grows by at most this factor. */
  private static final int GROWTH = 4;

  private final boolean fixed;
  private final long targetNanos;
  private int items;

  BatchSize(OptionalInt chunk, long targetNanos) {
    this.targetNanos = targetNanos;
    fixed = chunk.isPresent();
    items = chunk.orElse(1);
  }

  int items() {
    return items;
  }

  boolean isFixed() {
    return fixed;
  }

  /** Notes that a batch was cut short, because its items or their results were large or slow. */
  void onCutShort(int count) {
    if (!fixed) {
      items = Math.max(count, 1);
    }
  }

  /** Notes how long some items took. */
  void onMeasured(int count, long nanos) {
    if (!fixed && count > 0) {
      long fitting = targetNanos * count / Math.max(nanos, 1);
      items =
          (int)
              Math.max(1, Math.min(fitting, Math.min(MAX_ITEMS, Math.max(items, GROWTH * count))));
    }
  }
}
