package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.loops.MapPlan;
import dev.ppl.core.tasks.wire.Outcome;
import java.nio.ByteBuffer;

/**
 * Maps a batch of items. Each outcome is in the reply pipe before the next item begins, so the pool
 * can tell which item was running when a worker died, and reruns no other.
 */
final class MapBatch {
  private static final long FLUSH_NANOS = 3_000_000;

  /** Leaves the rest of a batch once its results take this much of the caller's heap. */
  private static final long MAX_RESULT_BYTES = 256 * 1024;

  /**
   * Reading the clock costs more than a cheap item. It is read after each of this many items at
   * first, then after every so many, and whenever the pool has ticked.
   */
  private static final int CLOCKED_ITEMS = 64;

  private MapBatch() {}

  /** Returns how long the items took. */
  static long run(CurrentTask task, MapPlan plan, ByteBuffer items) {
    task.count();
    long start = System.nanoTime();
    long flushedAt = start;
    long ticks = task.ticks();
    long bytes = 0;
    for (int step = 0; mapNext(task, plan, items, step) && items.hasRemaining(); step++) {
      bytes += task.frameBytes();
      if (bytes > MAX_RESULT_BYTES && !plan.hasFixedBatches()) {
        break;
      } else if (step < CLOCKED_ITEMS || step % CLOCKED_ITEMS == 0 || task.ticks() != ticks) {
        ticks = task.ticks();
        long now = System.nanoTime();
        if (now - start > plan.maxBatchNanos()) {
          break;
        } else if (now - flushedAt > FLUSH_NANOS) {
          task.flush();
          flushedAt = now;
        }
      }
    }
    return System.nanoTime() - start;
  }

  /** Maps one item, and returns whether the batch can go on. */
  private static boolean mapNext(CurrentTask task, MapPlan plan, ByteBuffer items, int step) {
    if (plan.timeoutNanos() != 0) {
      task.startTimer(plan.timeoutNanos());
    }
    Object item = Outcome.readPacked(task.wire, items, task.environment.loader(), "the item");
    if (item instanceof Outcome unreadable) {
      task.sendItem(step, unreadable);
      return false; // The next item cannot be found.
    }
    boolean failed = task.sendItem(step, plan.applyPacked(item));
    return !(failed && plan.stopsAtFailure()) && !task.mustBeReplaced() && !task.isStopRequested();
  }
}
