package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.Message;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The part of the {@link Scheduler} that one position's supervisor uses: which task its worker has,
 * and what becomes of that when the worker ends. Every method takes the scheduler's monitor.
 */
final class WorkerTasks {
  private final Scheduler scheduler;
  private final TaskBoard board;
  private final WorkerPosition position;

  WorkerTasks(Scheduler scheduler, TaskBoard board, WorkerPosition position) {
    this.scheduler = scheduler;
    this.board = board;
    this.position = position;
  }

  /** Returns the worker's reply to its settings, or null if that has not come. */
  @Nullable Reply readyReply() {
    synchronized (scheduler) {
      scheduler.readReplies(position);
      return position.ready;
    }
  }

  /** Returns how long the task that is being stopped has left, or {@link Long#MAX_VALUE}. */
  long graceLeft() {
    synchronized (scheduler) {
      return position.graceLeft();
    }
  }

  /**
   * Retires the worker if something is still overdue once its replies are in; see {@link
   * WorkerRecord}.
   */
  boolean tryRetire(BooleanSupplier overdue) {
    synchronized (scheduler) {
      long activity = position.record.activity();
      scheduler.readReplies(position);
      return overdue.getAsBoolean() && position.record.tryRetire(activity);
    }
  }

  /** Returns the task that the worker has, or null. */
  @Nullable PoolTask current() {
    synchronized (scheduler) {
      // In this order, every task but the last one that it has claimed is seen to have finished.
      List<PoolTask> claimed = board.claimed();
      scheduler.readReplies(position);
      for (PoolTask task : claimed) {
        if (task.worker == position.number && task.state == PoolTask.State.CLAIMED) {
          return task;
        }
      }
      return null;
    }
  }

  /**
   * Returns what a worker that has this task wants to fetch, or null if the task has been failed
   * meanwhile.
   */
  @Nullable Message toFetch(long ticket, WorkerRecord.Transfer transfer) {
    synchronized (scheduler) {
      PoolTask task = board.find(ticket);
      if (task == null) {
        return null;
      }
      return transfer == WorkerRecord.Transfer.REQUEST
          ? requireNonNull(task.request).deferred()
          : ((JobTask) task).body();
    }
  }

  /** Lends a task a buffer for its result, and returns false if it cannot use one. */
  boolean tryLend(long ticket, SharedBuffers.Buffer buffer) {
    synchronized (scheduler) {
      if (board.find(ticket) instanceof SubmittedTask<?> task) {
        if (task.resultBuffer != null) {
          task.resultBuffer.release(); // from a run whose worker died
        }
        task.resultBuffer = buffer;
        return true;
      }
      return false;
    }
  }

  /**
   * Deals with the task that the worker had when its process ended: runs it again if it may be, or
   * else fails it.
   */
  void onTaskLost(PoolTask task, Throwable failure) {
    synchronized (scheduler) {
      boolean death = !(failure instanceof TimeoutException);
      board.resumeFinish();
      if (task.state != PoolTask.State.CLAIMED) {
        return;
      } else if (task.interruptRequested && death) {
        board.finish(task, null, null);
      } else if (task.retriesLeft > 0 && death) {
        task.retriesLeft--;
        board.runAgain(task);
      } else {
        if (task instanceof JobTask part) {
          part.onWorkerLost(position.record.step(), death);
        }
        board.finish(task, null, failure);
      }
      scheduler.announce();
    }
  }

  /** Clears the position for a new worker. */
  void reset() {
    synchronized (scheduler) {
      position.replies.reset();
      position.record.reset();
      position.ready = null;
      position.stopping = null;
    }
  }
}
