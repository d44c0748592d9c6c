package dev.ppl.core.tasks;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.wait.Waiters;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides what becomes of a pool's tasks: whether one is accepted, stopped, run again or failed.
 * Every thread of the pool's JVM goes through its monitor, under which no code of the program runs
 * and nothing waits.
 */
final class Scheduler {
  /*
   *   phase      accepts                                      next
   *   RUNNING    every task                                   SHUT_DOWN, STOPPED
   *   SHUT_DOWN  the rest of a job whose caller has a hold    STOPPED
   *   STOPPED    nothing
   *
   * In any phase, close() fails every task from then on. The pool is drained, and its supervisors end
   * their workers, once it is closed or can get no more tasks and has finished those it has.
   * An Error may keep the thread that drains it from saying so. Supervisors therefore hear of the
   * shutdown, and from then on look for themselves.
   */
  private enum Phase {
    RUNNING,
    SHUT_DOWN,
    STOPPED
  }

  /** What a task waits for before it is accepted. */
  enum Admission {
    NOTHING,
    ROOM,
    IDLE_WORKER
  }

  /** Woken when tasks have finished, and at a shutdown. */
  final Waiters changeWaiters = new Waiters();

  private final PoolMemory memory;
  private final TaskBoard board;
  private final Completions completions;
  private final WorkerPosition[] positions;
  private final long maxQueued;
  private final List<JobHold> holds = new ArrayList<>();

  private volatile Phase phase = Phase.RUNNING;
  private volatile @Nullable PplException closedBy;
  private volatile boolean drained;
  private volatile long changes;

  /** Set by a handler for an Error, which may have come between a change and its wake-ups. */
  volatile boolean cutShort;

  /**
   * The shortest time-out since the pool was last idle, which tells supervisors how often to look
   * for one.
   */
  private volatile long shortestTimeout = Long.MAX_VALUE;

  private int positionsAwaitingWork;
  private long changesAtLastTick;

  Scheduler(PoolMemory memory, Completions completions, long maxQueued) {
    this.memory = memory;
    this.maxQueued = maxQueued;
    this.completions = completions;
    board = new TaskBoard(memory, completions);
    positions = board.positions.toArray(new WorkerPosition[0]);
  }

  WorkerPosition position(int number) {
    return positions[number];
  }

  boolean isShutdown() {
    return phase != Phase.RUNNING;
  }

  /** Tells whether the pool will be drained once its tasks and jobs have ended. */
  boolean isDraining() {
    return phase != Phase.RUNNING || closedBy != null;
  }

  boolean isDrained() {
    return drained;
  }

  /** Returns why every task fails, or null. */
  @Nullable PplException closedBy() {
    return closedBy;
  }

  long shortestTimeout() {
    return shortestTimeout;
  }

  /** Returns a number that changes whenever replies have come, or tasks have finished otherwise. */
  long changes() {
    return changes;
  }

  // For the program's threads.

  /**
   * Accepts a task, or returns false if it must wait.
   *
   * @throws RejectedExecutionException if the pool is shut down
   * @throws PplException if the pool is closed, and the task is to fail with that
   */
  synchronized boolean trySubmit(PoolTask task, Admission admission) {
    checkAccepts(task);
    PplException reason = closedBy;
    if (reason != null) {
      throw reason;
    } else if (admission != Admission.NOTHING && !admits(admission)) {
      return false;
    }
    board.add(task);
    if (task.timeoutNanos != 0 && task.timeoutNanos < shortestTimeout) {
      shortestTimeout = task.timeoutNanos;
      notifySupervisors();
    } else if (positionsAwaitingWork > 0) {
      notifyAwaitingWork();
    }
    return true;
  }

  /** Throws if a shutdown keeps the task from being accepted. */
  void checkAccepts(PoolTask task) {
    if (phase != Phase.RUNNING && !(task.isPartOfJob() && isHeldByCaller())) {
      throw new RejectedExecutionException("the pool has been shut down; create another one");
    }
  }

  private synchronized boolean isHeldByCaller() {
    for (JobHold hold : holds) {
      if (hold.isCallers()) {
        return true;
      }
    }
    return false;
  }

  private boolean admits(Admission admission) {
    if (admission == Admission.ROOM) {
      return board.unfinished() < maxQueued || board.waiting() < maxQueued;
    }
    return board.unfinished() < positions.length || board.idlePositions() > 0;
  }

  /** Sees that a task does not begin, if it has not, and interrupts it if so asked. */
  synchronized void cancel(PoolTask task, boolean interrupt) {
    if (task.state == PoolTask.State.NEW || task.state == PoolTask.State.FINISHED) {
      return;
    }
    try {
      if (!board.tryWithdraw(task)) {
        stop(task, interrupt);
      }
      board.publishBacklogs();
      announce();
    } catch (Error e) {
      cutShort = true;
      throw e;
    }
  }

  /** Cancels a task only if no worker has claimed it. */
  synchronized boolean tryWithdraw(JobTask task) {
    if (task.state == PoolTask.State.FINISHED || !board.tryWithdraw(task)) {
      return false;
    }
    board.publishBacklogs();
    onChange();
    memory.caller.wake();
    return true;
  }

  private void stop(PoolTask task, boolean interrupt) {
    WorkerPosition position = positions[task.worker];
    // The record has room for one request, which must be for the task that the worker has now.
    board.readReplies(position);
    task.retriesLeft = 0;
    if (task.state == PoolTask.State.CLAIMED && !task.interruptRequested) {
      position.record.requestStop(task.ticket, interrupt);
      if (interrupt) {
        task.interruptRequested = true;
        position.stopping = task;
        position.stopDeadline = System.nanoTime() + task.graceNanos();
        position.record.forceNotifyAll();
      }
    }
  }

  /**
   * Lets the calling thread finish the job that it begins now, even if the pool is shut down
   * meanwhile. If it is too late for that, the hold has no effect.
   */
  synchronized JobHold hold() {
    JobHold hold = new JobHold(this);
    if (phase == Phase.RUNNING || isHeldByCaller()) {
      holds.add(hold);
    }
    return hold;
  }

  /** Ends all of the calling thread's holds. */
  synchronized void releaseAll() {
    holds.removeIf(JobHold::isCallers);
    checkDrained();
  }

  /** Forgets the holds that have ended. */
  synchronized void onHoldsEnded() {
    for (int i = holds.size() - 1; i >= 0; i--) {
      if (holds.get(i).hasEnded()) {
        holds.remove(i);
      }
    }
    checkDrained();
  }

  synchronized void shutdown() {
    if (phase == Phase.RUNNING) {
      phase = Phase.SHUT_DOWN;
    }
    notifySupervisors();
    announce();
  }

  /**
   * Cancels the waiting tasks, which it shows to a visitor first, and interrupts the running ones.
   */
  synchronized void shutdownNow(Consumer<PoolTask> visitor) {
    phase = Phase.STOPPED;
    holds.clear();
    cancelAll(visitor);
  }

  /** Cancels every task, and fails those that come later. */
  synchronized void refuseAndCancelAll(PplException reason) {
    closedBy = reason;
    cancelAll(task -> {});
  }

  private void cancelAll(Consumer<PoolTask> visitor) {
    notifySupervisors();
    for (int pinnedTo = PoolTask.ANY_WORKER; pinnedTo < positions.length; pinnedTo++) {
      for (PoolTask task : board.takeWaiting(pinnedTo)) {
        visitor.accept(task);
        board.finish(task, null, null);
      }
    }
    for (PoolTask task : board.claimed()) {
      stop(task, true);
    }
    announce();
  }

  synchronized ProcessPool.State read(int workers, long restarts) {
    if (collect()) {
      announce();
    }
    return board.read(workers, restarts);
  }

  /** Returns the counts of tasks, and puts each position's task into an array. */
  synchronized ProcessPool.State sample(@Nullable PoolTask[] running) {
    for (PoolTask task : board.claimed()) {
      PoolTask other = running[task.worker]; // An earlier one's reply may be unread.
      running[task.worker] = other == null || other.ticket < task.ticket ? task : other;
    }
    return board.read(0, 0);
  }

  // For whoever collects replies.

  boolean hasReplies() {
    for (WorkerPosition position : positions) {
      if (position.replies.hasFlushedBytes()) {
        return true;
      }
    }
    return false;
  }

  boolean isAnyPipeFillingUp() {
    for (WorkerPosition position : positions) {
      if (position.replies.isFillingUp()) {
        return true;
      }
    }
    return false;
  }

  /**
   * Takes in all replies, and returns whether there were any. The caller sees to the {@link
   * Completions}.
   */
  @CanIgnoreReturnValue
  synchronized boolean collect() {
    boolean any = false;
    for (WorkerPosition position : positions) {
      any |= board.readReplies(position);
    }
    if (any) {
      board.publishBacklogs();
      onChange();
    }
    return any;
  }

  /**
   * Does what nobody is woken for, and returns whether any task is unfinished. A waker may have
   * been paused, or cut short by an Error, after it cleared a sleeper's bit; so this ignores the
   * bits.
   */
  synchronized boolean tick() {
    memory.tick();
    board.resumeFinish();
    collect(); // for a part of a job that a worker has not flushed
    completions.addPutOff();
    board.publishBacklogs();
    if (changes != changesAtLastTick || cutShort || !completions.isEmpty()) {
      memory.allCollectors.forceWake();
    }
    if (cutShort) {
      onChange();
      notifySupervisors();
      cutShort = false;
    }
    changesAtLastTick = changes;
    if (board.waiting() > 0) {
      memory.idleWorkers().forceWakeAll();
      notifyAwaitingWork();
    } else if (board.unfinished() == 0) {
      shortestTimeout = Long.MAX_VALUE;
    }
    return board.unfinished() > 0;
  }

  // For the supervisors.

  /** Returns what the supervisor of a position asks about its worker's task. */
  WorkerTasks tasksAt(WorkerPosition position) {
    return new WorkerTasks(this, board, position);
  }

  /** Fails the tasks that wait in one queue. */
  synchronized void failWaiting(int pinnedTo, PplException reason) {
    for (PoolTask task : board.takeWaiting(pinnedTo)) {
      board.finish(task, null, reason);
    }
    announce();
  }

  /**
   * Tells whether a position without a worker should get one for the tasks that wait. If not, its
   * supervisor is notified when that may have changed.
   */
  synchronized boolean hasWorkFor(WorkerPosition position, BooleanSupplier takesSharedWork) {
    boolean work = board.hasWorkFor(position, takesSharedWork.getAsBoolean());
    setAwaitingWork(position, !work);
    return work;
  }

  synchronized void setAwaitingWork(WorkerPosition position, boolean awaiting) {
    if (position.awaitingWork != awaiting) {
      position.awaitingWork = awaiting;
      positionsAwaitingWork += awaiting ? 1 : -1;
    }
  }

  /**
   * Tells whether more tasks wait than the positions that have a worker, or are getting one, will
   * take at once.
   */
  synchronized boolean isShortOfWorkers(int positionsWithoutWorker) {
    return board.idlePositions() < positionsWithoutWorker;
  }

  /** Fails every task, now and from now on. */
  synchronized void close(PplException reason) {
    if (closedBy == null) {
      closedBy = reason;
    }
    notifySupervisors();
    for (int pinnedTo = PoolTask.ANY_WORKER; pinnedTo < positions.length; pinnedTo++) {
      failWaiting(pinnedTo, reason);
    }
    for (PoolTask task : board.claimed()) {
      board.finish(task, null, reason);
    }
    announce();
  }

  /** Takes in one worker's replies, under the monitor. */
  void readReplies(WorkerPosition position) {
    if (board.readReplies(position)) {
      board.publishBacklogs();
      announce();
    }
  }

  private void notifyAwaitingWork() {
    for (WorkerPosition position : positions) {
      if (position.awaitingWork) {
        setAwaitingWork(position, false);
        position.record.notifySupervisor();
      }
    }
  }

  private void notifySupervisors() {
    for (WorkerPosition position : positions) {
      position.record.forceNotifyAll();
    }
  }

  /** Has the collector complete the futures of tasks that have finished, under the monitor. */
  void announce() {
    onChange();
    memory.allCollectors.wake();
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // under the monitor
  private void onChange() {
    changes++;
    changeWaiters.wakeAll();
    checkDrained();
  }

  private void checkDrained() {
    if (!drained
        && board.unfinished() == 0
        && (closedBy != null || (phase != Phase.RUNNING && holds.isEmpty()))) {
      drained = true;
      notifySupervisors();
    }
  }
}
