package dev.ppl.core.tasks;

import dev.ppl.PplException;
import dev.ppl.core.tasks.loops.LoopPlan;
import dev.ppl.core.tasks.loops.LoopRun;
import dev.ppl.core.tasks.protocol.LoopCounter;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A loop on a pool. The caller queues a share for each worker, and the workers claim the chunks
 * themselves. It has more to do only if a share ends early: to make way for other tasks, at its
 * worker's limit or death, or for being too far ahead.
 */
final class PoolLoopRun implements LoopRun, BooleanSupplier {
  /** A share, and the one chunk that it runs again, or {@link Reply#NO_STEP}. */
  private record Share(JobTask task, long onlyChunk) {}

  private final List<Share> shares = new ArrayList<>();
  private final PoolRuntime pool;
  private final PoolJob job;
  private final LoopPlan plan;
  private final LoopCounter counter;
  private final long chunks;
  private final int partitions;
  private boolean owesTotal;

  // Only a loop with retries uses these.
  private final ChunkSet finished = new ChunkSet();
  private final Queue<Long> toRunAgain = new ArrayDeque<>();

  /**
   * How many workers each unfinished chunk has cost; under {@link Reply#NO_STEP}, those that died
   * with none since the last one finished.
   */
  private final Map<Long, Integer> deaths = new HashMap<>();

  PoolLoopRun(PoolRuntime pool, PoolJob job, LoopPlan plan, LoopCounter counter) {
    this.pool = pool;
    this.job = job;
    this.plan = plan;
    this.counter = counter;
    chunks = plan.chunks();
    partitions = counter.partitionsOf(plan);
    owesTotal = LoopCounter.keepsSumsOf(plan);
  }

  @Override
  public @Nullable Chunk next(long limit) throws InterruptedException {
    while (true) {
      Chunk chunk = poll();
      if (chunk != null) {
        return chunk;
      }
      counter.setLimit(limit);
      adjustShares(limit);
      if (shares.isEmpty()) {
        return owesTotal ? total() : null;
      }
      pool.callers.await(job.waiters, this, null, Timeouts.FOREVER);
    }
  }

  private Chunk total() {
    owesTotal = false;
    double total = counter.total(chunks);
    try {
      pool.memory.checkOpen();
      return new Chunk(0, Outcome.of(total));
    } catch (PplException closed) {
      return new Chunk(Reply.NO_STEP, Outcome.failed(closed));
    }
  }

  /** Tells whether any share has sent a chunk or has ended. */
  @Override
  public boolean getAsBoolean() {
    for (int i = 0; i < shares.size(); i++) {
      if (shares.get(i).task().hasUpdates()) {
        return true;
      }
    }
    return false;
  }

  private @Nullable Chunk poll() throws InterruptedException {
    for (int i = shares.size() - 1; i >= 0; i--) {
      Share share = shares.get(i);
      Reply part = share.task().pollPart();
      if (part != null) {
        Waiters.checkInterruptAndSignals();
        if (plan.retries() > 0) {
          finished.add(part.step);
          deaths.remove(part.step);
          deaths.remove(Reply.NO_STEP);
        }
        return new Chunk(part.step, part.outcome(pool.wire, job.loader));
      } else if (share.task().isExhausted()) {
        shares.remove(i);
        Chunk failed = onEnded(share);
        if (failed != null) {
          return failed;
        }
      }
    }
    return null;
  }

  /** Returns the failure that ends the loop, if the share brought one. */
  private @Nullable Chunk onEnded(Share share) {
    JobTask task = share.task();
    Outcome outcome = task.outcome(pool.wire);
    if (outcome.failure() == null) {
      return null;
    }
    long chunk = share.onlyChunk() != Reply.NO_STEP ? share.onlyChunk() : task.lostStep();
    if (!task.hasWorkerDied() || plan.retries() == 0) {
      return new Chunk(chunk, outcome);
    }
    boolean lost = chunk != Reply.NO_STEP && !finished.contains(chunk);
    // Deaths between chunks cost no work, but would go on for ever if reading the body causes them.
    int allowed =
        lost
            ? plan.retries()
            : (int) Math.min(Integer.MAX_VALUE, (plan.retries() + 1L) * plan.maxWorkers());
    if (deaths.merge(lost ? chunk : Reply.NO_STEP, 1, Integer::sum) > allowed) {
      return new Chunk(lost ? chunk : Reply.NO_STEP, outcome);
    } else if (lost) {
      toRunAgain.add(chunk);
    }
    return null;
  }

  /**
   * Queues shares while there are chunks for them, and withdraws those that are no longer needed.
   */
  private void adjustShares(long limit) {
    long claimed = counter.claimedChunks(partitions, chunks);
    if (shares.isEmpty()
        && toRunAgain.isEmpty()
        && plan.retries() > 0
        && finished.firstMissing() < claimed) {
      // Its worker died before it could say that it had it. A loop with retries has one partition.
      toRunAgain.add(finished.firstMissing());
    }
    while (!toRunAgain.isEmpty() && shares.size() < plan.maxWorkers()) {
      startShare(toRunAgain.remove());
    }
    long unclaimed = Math.min(chunks, limit) - claimed;
    // One that has ended the loop still has its last chunk to report.
    for (;
        unclaimed > 0
            && shares.size() < plan.maxWorkers()
            && (shares.isEmpty() || !counter.hasEnded());
        unclaimed--) {
      startShare(Reply.NO_STEP);
    }
    if (claimed == chunks) {
      shares.removeIf(
          share -> share.onlyChunk() == Reply.NO_STEP && pool.scheduler.tryWithdraw(share.task()));
      if (shares.isEmpty() && plan.retries() > 0 && finished.firstMissing() < chunks) {
        adjustShares(limit);
      }
    }
  }

  private void startShare(long onlyChunk) {
    Message request = pool.submitter.borrowMessage();
    job.beginRequest(request, Request.SHARE);
    request.putInt(counter.number());
    request.putLong(onlyChunk);
    shares.add(new Share(job.submit(request, 0), onlyChunk));
    if (!pool.submitter.isKept(request)) {
      pool.submitter.returnMessage(request);
    }
  }

  @Override
  public void stopAndAwait() throws InterruptedException {
    stop();
    for (Share share : shares) {
      pool.callers.await(job.waiters, share.task()::isFinished, null, Timeouts.FOREVER);
    }
    shares.clear();
  }

  @Override
  public void close() {
    if (!job.callerGone) {
      try {
        stop(); // while the counter is still this loop's
      } finally {
        job.callerGone = true;
      }
      job.announceIfUnused();
    }
  }

  private void stop() {
    counter.end();
    for (int i = shares.size() - 1; i >= 0; i--) {
      pool.scheduler.cancel(shares.get(i).task(), true);
    }
  }
}
