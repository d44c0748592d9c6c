package dev.ppl.core.tasks.loops;

import dev.ppl.core.tasks.wire.Outcome;
import org.jspecify.annotations.Nullable;

/**
 * Consecutive items of a map, and their outcomes so far. Ranges that were read together share their
 * arrays.
 *
 * <pre>
 * ... handed back ... | next ... finished ... | done ... running or waiting ... | end
 * </pre>
 */
final class ItemRange {
  /** The number, among all of the map's items, of the one at index 0. */
  final long origin;

  final @Nullable Object[] items;

  /** Each is {@link Outcome#packed}. */
  final @Nullable Object[] outcomes;

  int next;
  int done;
  int end;

  /** The batch that has the unfinished items, or null. */
  MapRun.@Nullable Batch batch;

  /** How often the item at {@link #done} has lost its worker. */
  int deaths;

  /** The sum of {@link MapRun.Batch#bytes} over the batches that have ended. */
  long bytes;

  ItemRange(long origin, @Nullable Object[] items, int count) {
    this(origin, items, new Object[count], 0, count);
  }

  private ItemRange(
      long origin, @Nullable Object[] items, @Nullable Object[] outcomes, int from, int to) {
    this.origin = origin;
    this.items = items;
    this.outcomes = outcomes;
    next = from;
    done = from;
    end = to;
  }

  boolean isWaiting() {
    return batch == null && done < end;
  }

  boolean isSpent() {
    return batch == null && next == end;
  }

  /** Ends this range at an index, and returns the rest. */
  ItemRange split(int at) {
    ItemRange rest = new ItemRange(origin, items, outcomes, at, end);
    end = at;
    return rest;
  }
}
