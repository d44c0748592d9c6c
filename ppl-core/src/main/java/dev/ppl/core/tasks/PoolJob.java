package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.wait.Waiters;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A loop or map on a pool: its plan, encoded once, and what it keeps for as long as its caller or
 * any of its tasks needs it.
 */
final class PoolJob {
  /** A longer plan is fetched once by each worker, instead of travelling with every task. */
  private static final int MAX_INLINE_BYTES = 2048;

  final Waiters waiters;
  final ClassLoader loader;
  final Object plan;

  private final PoolRuntime pool;
  private final long number;

  /** The encoded plan, if it is too long to be {@link #inline}. */
  private final @Nullable Message body;

  private final byte[] inline;
  private final AtomicInteger tasks = new AtomicInteger();

  /** A field, so that a caller who is out of stack can still set it. */
  volatile boolean callerGone;

  /**
   * Makes a job whose tasks wake {@code waiters} when they send a part or end.
   *
   * @throws PplException if the plan cannot be sent
   */
  PoolJob(PoolRuntime pool, long number, Object plan, Waiters waiters) {
    this.pool = pool;
    this.number = number;
    this.waiters = waiters;
    this.plan = plan;
    loader = pool.launcher.host.replyLoader();
    Message encoded = pool.submitter.borrowMessage();
    pool.wire.write(encoded, plan, "the task");
    if (encoded.size() <= MAX_INLINE_BYTES) {
      body = null;
      inline = encoded.toArray();
      pool.submitter.returnMessage(encoded);
    } else {
      encoded.flatten();
      body = encoded;
      inline = new byte[0];
    }
    pool.memory.liveJobs().add(number);
  }

  Message body() {
    return requireNonNull(body);
  }

  /** Tells whether the caller and all tasks have gone, so that no worker uses the job any more. */
  boolean isUnused() {
    return callerGone && tasks.get() == 0;
  }

  /** Starts a request for a part of this job in an empty message. */
  void beginRequest(Message request, byte kind) {
    pool.submitter.begin(request);
    request.putByte(kind);
    request.putLong(number);
    request.putBlock(inline);
  }

  JobTask submit(Message request, long timeoutNanos) {
    JobTask task = new JobTask(this, timeoutNanos);
    tasks.incrementAndGet();
    try {
      pool.submitter.submit(task, request);
    } finally {
      if (task.state == PoolTask.State.NEW && !task.isFinished()) {
        tasks.decrementAndGet();
      }
    }
    return task;
  }

  /** Is called once for each task that has finished. */
  void countFinishedTask() {
    tasks.decrementAndGet();
  }

  /** Lets the workers forget the body, and the next loop have the counter. It may be repeated. */
  void announceIfUnused() {
    if (isUnused()) {
      pool.memory.liveJobs().remove(number);
      pool.loopCounters.onUnused(this);
    }
  }
}
