package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.logs.LogContext;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import dev.ppl.shm.Headroom;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Turns what the program submits into requests, and hands those to the {@link Scheduler}, waiting
 * for their turn if need be.
 */
final class Submitter {
  /**
   * A worker's claim makes room in the queue and wakes nobody, so a submitter looks again, less and
   * less often.
   */
  private static final long FIRST_POLL_NANOS = 50_000;

  private static final long LAST_POLL_NANOS = 10_000_000;

  private final PoolRuntime pool;
  private final Keeper keeper;
  private final int maxInSharedRing;
  private final int maxInPinnedRing;
  private final boolean forwardsLogs;
  private final Scheduler.Admission usualAdmission;

  /** Lets the submitters that wait for room in one at a time, in order. */
  private final ReentrantLock turn = new ReentrantLock(true);

  /** Saves each task from growing a message of its own. */
  private final AtomicReference<@Nullable Message> spareMessage = new AtomicReference<>();

  Submitter(PoolRuntime pool, Keeper keeper) {
    this.pool = pool;
    this.keeper = keeper;
    maxInSharedRing = pool.memory.sharedRing().maxRequest();
    maxInPinnedRing = pool.memory.pinnedRing(0).maxRequest();
    forwardsLogs = pool.memory.forwardsLogs();
    usualAdmission =
        pool.options.maxQueued().isPresent()
            ? Scheduler.Admission.ROOM
            : Scheduler.Admission.NOTHING;
  }

  /** Returns an empty message, which its user may keep. */
  Message borrowMessage() {
    Message spare = spareMessage.getAndSet(null);
    return spare != null ? spare : new Message();
  }

  /** Takes back a message that nothing refers to any more. */
  void returnMessage(Message message) {
    message.clear();
    spareMessage.lazySet(message);
  }

  /** Starts a request of the calling thread in an empty message. */
  void begin(Message request) {
    if (forwardsLogs) {
      request.putByte(Request.IN_LOG_CONTEXT);
      pool.wire.write(request, LogContext.capture(), "the MDC");
    }
  }

  /**
   * Copies a task in. If that is impossible, it has the reason as its failure, and fails when it is
   * submitted.
   */
  <T extends @Nullable Object> SubmittedTask<T> prepare(
      byte kind, Object work, TaskOptions options) {
    requireNonNull(work, "task");
    SubmittedTask<T> task =
        new SubmittedTask<>(
            pool, requireNonNull(options, "options"), pool.launcher.host.replyLoader());
    if (task.pinnedTo >= pool.size()) {
      throw new IllegalArgumentException(
          "there is no worker at position "
              + task.pinnedTo
              + "; the pool has 0 to "
              + (pool.size() - 1));
    }
    task.setWork(work, kind == Request.CALL);
    try {
      Message request = borrowMessage();
      begin(request);
      if (task.timeoutNanos != 0) {
        request.putByte(Request.TIMED);
        request.putLong(task.timeoutNanos);
      }
      request.putByte(kind);
      pool.wire.write(request, work, "the task");
      task.request =
          RequestBytes.of(
              request,
              task.pinnedTo == PoolTask.ANY_WORKER ? maxInSharedRing : maxInPinnedRing,
              /* readOnce= */ task.retriesLeft == 0,
              pool.buffers,
              pool.wire);
      if (task.request.deferred() == null) {
        returnMessage(request);
      }
    } catch (PplException e) {
      task.failure = e;
    }
    return task;
  }

  /** Submits a task, waiting for room if the queue is bounded. It leaves signals pending. */
  @CanIgnoreReturnValue
  <T extends @Nullable Object> PoolFuture<T> submit(SubmittedTask<T> task) {
    try {
      submitInterruptibly(task);
      return task.future;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new RejectedExecutionException(
          "interrupted while waiting for room in the pool's queue", e);
    }
  }

  void submitInterruptibly(SubmittedTask<?> task) throws InterruptedException {
    submit(task, task.isPartOfJob() ? Scheduler.Admission.NOTHING : usualAdmission, Long.MAX_VALUE);
  }

  /** Like {@link #submitInterruptibly}, but returns false instead of waiting longer than this. */
  boolean trySubmit(SubmittedTask<?> task, long nanos) throws InterruptedException {
    return submit(task, usualAdmission, nanos);
  }

  /** Submits a task once a worker is free to take it, raising signals meanwhile. */
  void submitWhenIdle(SubmittedTask<?> task) throws InterruptedException {
    submit(task, Scheduler.Admission.IDLE_WORKER, Long.MAX_VALUE);
  }

  /** Submits a part of a loop or map, which never waits. */
  void submit(JobTask task, Message request) {
    task.request = RequestBytes.onHeap(request, maxInSharedRing);
    offer(task, Scheduler.Admission.NOTHING);
  }

  /** Cancels a task that {@link #prepare} made, whether or not it was ever submitted. */
  void abandon(SubmittedTask<?> task) {
    task.future.cancel(true);
    releaseIfNew(task);
  }

  private static void releaseIfNew(PoolTask task) {
    if (task.state == PoolTask.State.NEW && task.request != null) {
      task.request.release();
      task.request = null;
    }
  }

  /** Sees to a task that was accepted by a call that then threw an Error. */
  void resumeAfterError() {
    if (pool.scheduler.cutShort) {
      keeper.ensureRunning();
    }
  }

  /** Tells whether {@link #submit(JobTask, Message)} keeps a message, instead of a copy. */
  boolean isKept(Message request) {
    return RequestBytes.isDeferred(request, maxInSharedRing);
  }

  @CanIgnoreReturnValue
  private boolean submit(SubmittedTask<?> task, Scheduler.Admission admission, long nanos)
      throws InterruptedException {
    boolean taken = false;
    try {
      taken =
          admission == Scheduler.Admission.IDLE_WORKER
              ? offerWhenIdle(task)
              : offer(task, admission) || offerWhenRoom(task, nanos);
      return taken;
    } finally {
      if (!taken) {
        releaseIfNew(task);
      }
    }
  }

  private boolean offerWhenIdle(PoolTask task) throws InterruptedException {
    Scheduler scheduler = pool.scheduler;
    while (true) {
      Waiters.checkInterruptAndSignals();
      long seen = scheduler.changes();
      if (offer(task, Scheduler.Admission.IDLE_WORKER)) {
        return true;
      }
      pool.callers.parkOnce(
          scheduler.changeWaiters, () -> scheduler.changes() != seen, Timeouts.FOREVER);
    }
  }

  private boolean offerWhenRoom(PoolTask task, long nanos) throws InterruptedException {
    Scheduler scheduler = pool.scheduler;
    long start = System.nanoTime();
    pool.collector.beforeWaiting();
    Headroom.requireStack();
    if (!turn.tryLock(nanos, TimeUnit.NANOSECONDS)) {
      return false;
    }
    try {
      for (long poll = FIRST_POLL_NANOS; ; ) {
        long seen = scheduler.changes();
        if (offer(task, Scheduler.Admission.ROOM)) {
          return true;
        } else if (System.nanoTime() - start >= nanos) {
          return false;
        }
        pool.callers.parkOnce(scheduler.changeWaiters, () -> scheduler.changes() != seen, poll);
        poll = scheduler.changes() != seen ? FIRST_POLL_NANOS : Math.min(2 * poll, LAST_POLL_NANOS);
      }
    } finally {
      turn.unlock();
    }
  }

  /** Returns true if the task has been accepted, or has failed at once. */
  @CanIgnoreReturnValue
  private boolean offer(PoolTask task, Scheduler.Admission admission) {
    Throwable refusal =
        task.failure != null ? task.failure : pool.availability.refusal(task.pinnedTo);
    if (refusal == null) {
      try {
        if (!pool.scheduler.trySubmit(task, admission)) {
          return false;
        }
        keeper.ensureRunning();
        return true;
      } catch (PplException closed) {
        refusal = closed;
      } catch (Error e) {
        pool.scheduler.cutShort = true;
        throw e;
      }
    }
    pool.scheduler.checkAccepts(task);
    failAtOnce(task, refusal);
    return true;
  }

  private void failAtOnce(PoolTask task, Throwable refusal) {
    if (task.request != null) {
      task.request.release();
      task.request = null;
    }
    task.failure = refusal;
    if (task instanceof SubmittedTask<?> submitted) {
      task.state = PoolTask.State.FINISHED;
      submitted.complete(pool.wire);
    } else {
      // It stays NEW until its job has counted it, so that the job does that after an Error.
      ((JobTask) task).onFinished();
      task.state = PoolTask.State.FINISHED;
    }
  }
}
