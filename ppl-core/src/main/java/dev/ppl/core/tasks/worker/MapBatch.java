package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.loops.MapPlan;
import dev.ppl.core.tasks.wire.Outcome;
import java.nio.ByteBuffer;

/**
 * Maps a batch of items. Each outcome is in the reply pipe before the next item begins, so the pool
 * can tell which item a death struck, and need run no other again.
 */
final class MapBatch {
  private static final long FLUSH_NANOS = 3_000_000;

  /** Leaves the rest of a batch once its results take this much of the caller's heap. */
  private static final long MAX_RESULT_BYTES = 256 * 1024;

  private MapBatch() {}

  /** Returns how long the items took. */
  static long run(CurrentTask task, MapPlan plan, ByteBuffer items) {
    task.count();
    long start = System.nanoTime();
    long flushedAt = start;
    long bytes = 0;
    for (int step = 0; ; step++) {
      if (plan.timeoutNanos() != 0) {
        task.startTimer(plan.timeoutNanos());
      }
      // After an item that cannot be read, the next cannot be found.
      Outcome item = Outcome.read(task.wire, items, task.environment.loader(), "the item");
      boolean unreadable = item.failure() != null;
      boolean failed =
          task.sendPart(step, unreadable ? item : plan.apply(item.value())).failure() != null;
      bytes += task.frameBytes();
      long now = System.nanoTime();
      boolean overrun =
          now - start > plan.maxBatchNanos()
              || (bytes > MAX_RESULT_BYTES && !plan.hasFixedBatches());
      if (!items.hasRemaining()
          || unreadable
          || overrun
          || (failed && plan.stopsAtFailure())
          || task.isUnfit()
          || task.isStopRequested()) {
        return now - start;
      } else if (now - flushedAt > FLUSH_NANOS) {
        task.flush();
        flushedAt = now;
      }
    }
  }
}
