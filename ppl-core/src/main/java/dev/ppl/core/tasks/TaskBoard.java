package dev.ppl.core.tasks;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.ProcessPool;
import dev.ppl.core.tasks.protocol.IdleWorkers;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.ReplyReader;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where each of a pool's unfinished tasks is, and the steps that move one: into a queue, back from
 * a worker, or to its end. The {@link Scheduler} decides which to take, and its monitor guards
 * this.
 */
final class TaskBoard {
  /*
   * The program's threads take these steps too, and may run out of stack or heap at any call. So a
   * step first makes the calls that can be repeated, and then takes effect by stores alone. A reply
   * that was cut short is still the next one, and its task still has its ticket.
   */

  final List<WorkerPosition> positions;

  private final TicketTable tickets = new TicketTable();
  private final TaskQueue shared;
  private final IdleWorkers idleWorkers;
  private final Completions completions;

  private @Nullable PoolTask halfFinished;
  private long unfinished;
  private long completed;
  private long failed;

  TaskBoard(PoolMemory memory, Completions completions) {
    this.completions = completions;
    idleWorkers = memory.idleWorkers();
    shared = new TaskQueue(memory.sharedRing(), tickets);
    List<WorkerPosition> all = new ArrayList<>();
    for (int number = 0; number < memory.workers(); number++) {
      all.add(new WorkerPosition(memory, number, tickets));
    }
    positions = List.copyOf(all);
  }

  long unfinished() {
    return unfinished;
  }

  @Nullable PoolTask find(long ticket) {
    return tickets.find(ticket);
  }

  void add(PoolTask task) {
    queueOf(task.pinnedTo).add(task);
    unfinished++;
    publish(task.pinnedTo);
  }

  void runAgain(PoolTask task) {
    queueOf(task.pinnedTo).addFirst(task);
    publish(task.pinnedTo);
  }

  private void publish(int pinnedTo) {
    if (!queueOf(pinnedTo).publish()) {
      return;
    } else if (pinnedTo == PoolTask.ANY_WORKER) {
      idleWorkers.wakeOne();
    } else {
      positions.get(pinnedTo).idleChannel.wake();
    }
  }

  /** Fills the room that workers have made in the rings. */
  void publishBacklogs() {
    for (int pinnedTo = PoolTask.ANY_WORKER; pinnedTo < positions.size(); pinnedTo++) {
      if (queueOf(pinnedTo).hasBacklog()) {
        publish(pinnedTo);
      }
    }
  }

  /** Takes in what a worker has sent so far, and returns whether there was anything. */
  @CanIgnoreReturnValue
  boolean readReplies(WorkerPosition position) {
    ReplyReader replies = position.replies;
    // First what an Error may have kept an earlier caller from.
    boolean any = acceptAll(position);
    any |= replies.fill();
    return acceptAll(position) || any;
  }

  private boolean acceptAll(WorkerPosition position) {
    boolean any = false;
    for (Reply reply = position.replies.peek(); reply != null; reply = position.replies.peek()) {
      PoolTask task = tickets.find(reply.ticket);
      if (reply.kind == Reply.READY) {
        position.ready = reply;
      } else if (reply.isPart() && task instanceof JobTask part) {
        part.onPart(reply);
      } else if (task != null) {
        finish(task, reply, null);
      }
      position.replies.remove();
      any = true;
    }
    return any;
  }

  /** Finishes a task as cancelled if no worker has claimed it. Otherwise it is left CLAIMED. */
  boolean tryWithdraw(PoolTask task) {
    boolean withdrawn = queueOf(task.pinnedTo).tryWithdraw(task);
    if (withdrawn) {
      finish(task, null, null);
    }
    return withdrawn;
  }

  /** Takes back the tasks that wait in one queue, in order. The caller finishes them. */
  List<PoolTask> takeWaiting(int pinnedTo) {
    return queueOf(pinnedTo).takeAll();
  }

  /** Ends a task with a worker's last reply, or else with a failure, or else as cancelled. */
  void finish(PoolTask task, @Nullable Reply reply, @Nullable Throwable failure) {
    resumeFinish();
    boolean succeeded = reply != null && !reply.isFailure();
    if (task.request != null) {
      if (reply != null && reply.kind == Reply.RESULT_IN_BUFFER && task.resultBuffer == null) {
        task.resultBuffer = task.request.buffer();
      } else {
        task.request.release();
      }
      task.request = null;
      task.reply = reply;
      task.failure = failure;
      task.succeeded = succeeded;
      try {
        remove(task);
      } catch (Error e) {
        halfFinished = task;
        throw e;
      }
    }
  }

  /** Does the rest of a {@link #finish} that an Error has cut short, if there is one. */
  void resumeFinish() {
    if (halfFinished != null) {
      remove(halfFinished);
      halfFinished = null;
    }
  }

  private void remove(PoolTask task) {
    boolean unwanted = task.isPartOfJob() && task.reply == null && task.failure == null;
    if (task instanceof SubmittedTask<?> submitted) {
      completions.add(submitted);
    } else {
      ((JobTask) task).onFinished();
    }
    queueOf(task.pinnedTo).finish(task);
    unfinished--;
    if (task.succeeded) {
      completed++;
    } else if (!unwanted) {
      failed++;
    }
  }

  /** Returns the tasks that workers have claimed and that are not known to have finished. */
  List<PoolTask> claimed() {
    noteClaims();
    return tickets.claimed();
  }

  /** Returns how many tasks no worker has claimed. */
  long waiting() {
    noteClaims();
    long waiting = shared.waiting();
    for (WorkerPosition position : positions) {
      waiting += position.pinned.waiting();
    }
    return waiting;
  }

  /**
   * Returns how many positions have no task, once the waiting tasks have been taken. It is negative
   * if tasks will be left.
   */
  long idlePositions() {
    BitSet busy = busyPositions();
    for (WorkerPosition position : positions) {
      if (position.pinned.waiting() > 0) {
        busy.set(position.number);
      }
    }
    return positions.size() - busy.cardinality() - shared.waiting();
  }

  /** Tells whether tasks wait that this position could take. */
  boolean hasWorkFor(WorkerPosition position, boolean countShared) {
    noteClaims();
    return position.pinned.waiting() > 0 || (countShared && shared.waiting() > 0);
  }

  ProcessPool.State read(int workers, long restarts) {
    return new ProcessPool.State(
        workers, busyPositions().cardinality(), waiting(), completed, failed, restarts);
  }

  private BitSet busyPositions() {
    BitSet busy = new BitSet();
    for (PoolTask task : claimed()) {
      busy.set(task.worker);
    }
    return busy;
  }

  private void noteClaims() {
    shared.noteClaims();
    for (WorkerPosition position : positions) {
      position.pinned.noteClaims();
    }
  }

  private TaskQueue queueOf(int pinnedTo) {
    return pinnedTo == PoolTask.ANY_WORKER ? shared : positions.get(pinnedTo).pinned;
  }
}
