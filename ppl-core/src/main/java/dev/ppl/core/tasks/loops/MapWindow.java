package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.MapOptions;
import dev.ppl.core.tasks.wire.Outcome;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The items of a map that have been read and not yet handed back, in their order, and the batches
 * that run them.
 */
final class MapWindow {
  /** How many ranges may wait for an earlier one, for each batch in flight. */
  private static final int RANGES_AHEAD = 8;

  private static final long BYTES_AHEAD = 2 << 20;

  /** An item that failed. */
  record Failure(long number, @Nullable Object item, Throwable cause) {}

  private final List<ItemRange> ranges = new ArrayList<>();
  private final ItemReader reader;
  private final MapRun run;
  private final BatchSize size;
  private final int width;
  private final int retries;
  private final boolean stopsAtFailure;
  private final @Nullable LongConsumer progress;

  private int running;
  private long finished;
  private @Nullable Failure firstFailure;

  MapWindow(
      Engine engine, ItemReader reader, MapRun run, MapOptions options, boolean stopsAtFailure) {
    this.reader = reader;
    this.run = run;
    this.stopsAtFailure = stopsAtFailure;
    size = new BatchSize(options.chunk(), engine.batchNanos());
    width = engine.callsInFlight();
    retries = options.retries();
    progress = options.onProgress().orElse(null);
  }

  boolean isEmpty() {
    return ranges.isEmpty();
  }

  /** Returns the earliest item so far whose failure stops the map, or null. */
  @Nullable Failure firstFailure() {
    return firstFailure;
  }

  /** Returns a range whose next item can be handed back, or null. */
  @Nullable ItemRange deliverable(boolean inOrder) {
    for (ItemRange range : ranges) {
      if (range.next < range.done) {
        return range;
      } else if (inOrder && range.next < range.end) {
        break;
      }
    }
    return null;
  }

  boolean hasUpdates() {
    for (int i = 0; i < ranges.size(); i++) {
      MapRun.Batch batch = ranges.get(i).batch;
      if (batch != null && batch.hasUpdates()) {
        return true;
      }
    }
    return false;
  }

  /** Takes in what the batches have finished, and forgets what has been handed back. */
  void collect() {
    for (int i = 0; i < ranges.size(); i++) {
      ItemRange range = ranges.get(i);
      MapRun.Batch batch = range.batch;
      if (batch != null) {
        finishUpTo(range, batch.drainTo(range.outcomes, range.done));
        MapRun.End end = batch.end();
        if (end != null) {
          onEnded(range, batch, end);
        }
      }
    }
    ranges.removeIf(ItemRange::isSpent);
  }

  /** Counts the items up to {@code end}, whose outcomes have been stored, as finished. */
  private void finishUpTo(ItemRange range, int end) {
    while (range.done < end) {
      int index = range.done++;
      range.deaths = 0;
      if (stopsAtFailure && range.outcomes[index] instanceof Outcome failed) {
        if (isNeeded(range.origin + index)) {
          firstFailure =
              new Failure(
                  range.origin + index, range.items[index], requireNonNull(failed.failure()));
          stopAfter(range.origin + index);
        }
      } else if (progress != null) {
        progress.accept(++finished);
      }
    }
  }

  private void onEnded(ItemRange range, MapRun.Batch batch, MapRun.End end) {
    range.batch = null;
    range.bytes += batch.bytes();
    running--;
    int left = range.end - range.done;
    Throwable failure = end.failure();
    if (failure == null) {
      size.onMeasured(batch.size() - left, end.nanos());
      if (left > 0) {
        size.onCutShort(Math.min(size.items(), batch.size() - left));
      }
    } else if (!end.death() || range.deaths++ >= retries) {
      int to = range.done + Math.min(end.lost(), left);
      Arrays.fill(range.outcomes, range.done, to, Outcome.failed(failure));
      finishUpTo(range, to);
    }
  }

  /**
   * Starts batches for the earliest items that have none, and reads more, as far ahead as is
   * allowed.
   */
  void startMore() {
    long bytes = 0;
    for (int i = 0;
        running < width && i < RANGES_AHEAD * width && (i < width || bytes < BYTES_AHEAD);
        i++) {
      if (i == ranges.size() && !readMore()) {
        return;
      }
      ItemRange range = ranges.get(i);
      if (range.isWaiting() && isNeeded(range.origin + range.done)) {
        start(range, i);
      }
      bytes += range.bytes + (range.batch == null ? 0 : range.batch.bytes());
    }
  }

  private boolean readMore() {
    ItemRange range = firstFailure == null && !reader.hasEnded() ? reader.read(size) : null;
    return range != null && ranges.add(range);
  }

  private void start(ItemRange range, int index) {
    int wanted = Math.min(range.end - range.done, size.items());
    MapRun.Batch batch = run.start(range.items, range.done, range.done + wanted);
    range.batch = batch;
    running++;
    if (batch.size() < wanted) {
      size.onCutShort(batch.size());
    }
    if (range.done + batch.size() < range.end) {
      ranges.add(index + 1, range.split(range.done + batch.size()));
    }
  }

  private boolean isNeeded(long number) {
    return firstFailure == null || number < firstFailure.number();
  }

  /**
   * Stops the batches whose items all come after this one. The newest goes first, so that it cannot
   * start on a worker that stopping an older one has freed.
   */
  void stopAfter(long number) {
    for (int i = ranges.size() - 1; i >= 0; i--) {
      ItemRange range = ranges.get(i);
      if (range.batch != null && range.origin + range.done > number) {
        range.batch.stop();
      }
    }
  }

  /** Drops what the batches have finished, and tells whether any is still running. */
  boolean discardAndCheckRunning() {
    for (ItemRange range : ranges) {
      MapRun.Batch batch = range.batch;
      if (batch != null) {
        range.done = batch.drainTo(range.outcomes, range.done);
        if (batch.end() != null) {
          range.batch = null;
          running--;
        }
      }
    }
    return running > 0;
  }
}
