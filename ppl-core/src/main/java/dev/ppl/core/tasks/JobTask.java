package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * A share of a loop or a batch of a map. It has no future: the job's caller takes its replies, and
 * decodes them itself.
 */
final class JobTask extends PoolTask {
  private final PoolJob job;
  private final Queue<Reply> parts = new ConcurrentLinkedQueue<>();
  private volatile boolean finished;

  // Valid once it has finished.
  private long lostStep = Reply.NO_STEP;
  private boolean workerDied;

  JobTask(PoolJob job, long timeoutNanos) {
    super(ANY_WORKER, timeoutNanos, 0);
    this.job = job;
  }

  @Override
  boolean isPartOfJob() {
    return true;
  }

  @Override
  Object work() {
    return job.plan;
  }

  Message body() {
    return job.body();
  }

  void onPart(Reply part) {
    if (!part.accepted) {
      parts.add(part);
      part.accepted = true;
    }
    job.waiters.wakeAll();
  }

  void onWorkerLost(long step, boolean death) {
    lostStep = step;
    workerDied = death;
  }

  void onFinished() {
    if (!finished) {
      job.countFinishedTask();
      finished = true;
    }
    job.announceIfUnused();
    job.waiters.wakeAll();
  }

  boolean isFinished() {
    return finished;
  }

  boolean hasUpdates() {
    return finished || !parts.isEmpty();
  }

  /** Tells whether it has finished, and all its parts have been taken. */
  boolean isExhausted() {
    return finished && parts.isEmpty();
  }

  @Nullable Reply pollPart() {
    return parts.poll();
  }

  /** Returns the chunk that its worker had when it was lost, or {@link Reply#NO_STEP}. */
  long lostStep() {
    return lostStep;
  }

  boolean hasWorkerDied() {
    return workerDied;
  }

  /** Tells whether it was withdrawn or stopped before it could end by itself. */
  boolean isCancelled() {
    return failure == null && (reply == null || reply.kind == Reply.SKIPPED);
  }

  /** Returns how it ended, apart from its parts. */
  Outcome outcome(Wire wire) {
    if (isCancelled()) {
      return Outcome.failed(new CancellationException("the work was stopped"));
    }
    return failure != null
        ? Outcome.failed(failure)
        : requireNonNull(reply).outcome(wire, job.loader);
  }
}
