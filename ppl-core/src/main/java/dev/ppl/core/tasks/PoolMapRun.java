package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.core.tasks.loops.MapPlan;
import dev.ppl.core.tasks.loops.MapRun;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A map on a pool: each batch of items is one task. */
final class PoolMapRun implements MapRun {
  /**
   * A batch takes no more items once it is this long, unless the program has fixed their number.
   */
  private static final int MAX_BATCH_BYTES = 48 * 1024;

  private final PoolRuntime pool;
  private final PoolJob job;
  private final MapPlan plan;
  private Message request = new Message();

  PoolMapRun(PoolRuntime pool, PoolJob job, MapPlan plan) {
    this.pool = pool;
    this.job = job;
    this.plan = plan;
  }

  @Override
  public Batch start(@Nullable Object[] items, int from, int to) {
    request.clear();
    job.beginRequest(request, Request.BATCH);
    int maxBytes = plan.hasFixedBatches() ? Integer.MAX_VALUE : request.size() + MAX_BATCH_BYTES;
    int count = 0;
    try {
      for (; from + count < to && request.size() < maxBytes; count++) {
        pool.wire.write(request, items[from + count], "the item");
      }
    } catch (PplException e) {
      if (count == 0) {
        return new Unsendable(e);
      }
      // The item comes first in a later batch.
    }
    Sent sent = new Sent(job.submit(request, plan.timeoutNanos()), count, request.size());
    if (pool.submitter.isKept(request)) {
      request = new Message();
    }
    return sent;
  }

  @Override
  public void close() {
    job.callerGone = true;
    job.announceIfUnused();
  }

  private final class Sent implements Batch {
    private final JobTask task;
    private final int size;
    private long bytes;

    Sent(JobTask task, int size, long bytes) {
      this.task = task;
      this.size = size;
      this.bytes = bytes;
    }

    @Override
    public int size() {
      return size;
    }

    @Override
    public long bytes() {
      return bytes;
    }

    @Override
    public boolean hasUpdates() {
      return task.hasUpdates();
    }

    @Override
    public int drainTo(@Nullable Object[] results, int from) {
      int to = from;
      for (Reply part = task.pollPart(); part != null; part = task.pollPart()) {
        bytes += part.length;
        if (part.kind == Reply.SHORT_PARTS) {
          to = part.unpack(pool.wire, job.loader, results, to);
        } else {
          results[to++] = part.outcome(pool.wire, job.loader).packed();
        }
      }
      return to;
    }

    @Override
    public @Nullable End end() {
      if (!task.isExhausted()) {
        return null;
      }
      Outcome outcome = task.outcome(pool.wire);
      Throwable failure = outcome.failure();
      if (failure == null) {
        return new End((Long) requireNonNull(outcome.value()), null, 0, false);
      }
      boolean oneItem = task.hasWorkerDied() || failure instanceof TimeoutException;
      return new End(0, failure, oneItem ? 1 : size, task.hasWorkerDied());
    }

    @Override
    public void stop() {
      pool.scheduler.cancel(task, true);
    }
  }

  /** One item that cannot be serialized. */
  private record Unsendable(PplException reason) implements Batch {
    @Override
    public int size() {
      return 1;
    }

    @Override
    public long bytes() {
      return 0;
    }

    @Override
    public boolean hasUpdates() {
      return true;
    }

    @Override
    public int drainTo(@Nullable Object[] results, int from) {
      return from;
    }

    @Override
    public End end() {
      return new End(0, reason, 1, false);
    }

    @Override
    public void stop() {
      // Nothing was started.
    }
  }
}
