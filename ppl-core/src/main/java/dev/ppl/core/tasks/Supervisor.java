package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.process.WorkerProcess;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.shm.Log;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The thread that keeps one position of a pool filled. It has no part in an ordinary task. */
final class Supervisor implements Runnable {
  /*
   *   state        when                                              next
   *   VACANT       the JVM has been launched                         STARTING
   *                it cannot be                                      VACANT, BACKING_OFF after a few tries
   *   STARTING     the initializer has returned                      SERVING
   *                it has thrown, or taken too long; a death         EXITING
   *   SERVING      a task has timed out, or has ignored a stop       EXITING
   *                the worker leaves, or dies                        EXITING
   *   EXITING      the process has ended, by itself or killed        ENDING
   *   ENDING       its task has been dealt with                      VACANT; DORMANT if it was idle;
   *                                                                  as from VACANT if it was never ready
   *   DORMANT      there is work for it                              VACANT
   *   BACKING_OFF  the delay is over, or there is work for it        VACANT
   *
   * Once the pool is drained, a worker is dismissed and goes through EXITING, and every other way leads
   * to ENDED. Only this thread changes the state. Each state's method looks once at everything, and
   * either moves on or pauses until the next notice, so that it can be run again after an Error.
   */
  private enum State {
    VACANT,
    STARTING,
    SERVING,
    EXITING,
    ENDING,
    DORMANT,
    BACKING_OFF,
    ENDED
  }

  /** What follows a worker's end. */
  enum Mode {
    REPLACE,
    /** For an actor: every later task fails. */
    CLOSE
  }

  /** How long a worker's shutdown hooks may run. */
  private static final long HOOKS_NANOS = 2_000_000_000;

  private static final long SLOW_START_NANOS = 10_000_000_000L;
  private static final long SHORTEST_POLL_NANOS = 1_000_000;
  private static final long KILLED_POLL_NANOS = 100_000_000;
  private static final long DRAINING_POLL_NANOS = 500_000_000;

  private final AdaptiveBackoff backoff = AdaptiveBackoff.forLongWaits();
  private final StartBackoff starts = new StartBackoff();
  private final PoolRuntime pool;
  private final Scheduler scheduler;
  private final Availability availability;
  private final WorkerPosition position;
  private final WorkerTasks tasks;
  private final WorkerRecord record;
  private final InputSender input;

  private State state = State.VACANT;
  private long enteredAt;
  private long notices;
  private long launched;

  private volatile @Nullable SupervisedWorker worker;
  private volatile @Nullable Participant lastWorker;

  Supervisor(PoolRuntime pool, int number) {
    this.pool = pool;
    scheduler = pool.scheduler;
    availability = pool.availability;
    position = scheduler.position(number);
    tasks = scheduler.tasksAt(position);
    record = position.record;
    input = new InputSender(pool, position);
    input.reset();
  }

  static PplException closedFailure(PplException cause) {
    return new PplException(
        Status.CLOSED,
        "the pool's application has been closed, or its JVM is ending; close a pool before its application",
        cause);
  }

  /** Takes on a worker that has just been launched. */
  void adopt(WorkerProcess process) {
    launched++;
    lastWorker = process.participant();
    pool.memory.status().setParticipant(position.number, process.participant().index());
    try {
      worker = new SupervisedWorker(pool, position, process);
    } catch (RuntimeException | Error e) {
      process.kill(false);
      process.awaitEnd(System.nanoTime() + HOOKS_NANOS);
      throw e;
    }
    enter(State.STARTING);
  }

  /**
   * Returns the worker, if there is one that has joined the application and is not on its way out.
   * Any thread may ask.
   */
  @Nullable Participant presentWorker() {
    SupervisedWorker present = worker;
    WorkerRecord.Phase phase = record.phase();
    boolean fit =
        (phase == WorkerRecord.Phase.INITIALIZING || phase == WorkerRecord.Phase.SERVING)
            && !record.isRetired();
    return present != null && fit && !present.hasDeparted() && present.equals(worker)
        ? present.process.participant()
        : null;
  }

  /** Tells whether a task that is submitted now can be taken here. Any thread may ask. */
  boolean hasServingWorker() {
    return switch (availability.get(position.number)) {
      case READY -> true;
      // A worker takes tasks without waiting for its supervisor to notice that it can.
      case STARTING -> record.phase() == WorkerRecord.Phase.SERVING && presentWorker() != null;
      case DORMANT, FAILING, ENDED -> false;
    };
  }

  /** Returns the worker that was launched last, whether or not it still lives. */
  @Nullable Participant lastWorker() {
    return lastWorker;
  }

  @Override
  public void run() {
    try {
      while (state != State.ENDED) {
        notices = record.notices();
        pool.memory.waits().lifecycle().checkOpen();
        step();
      }
    } catch (PplException e) {
      if (e.status() != Status.CLOSED) {
        throw e;
      }
      abandon(closedFailure(e));
    }
    availability.set(position.number, Availability.Condition.ENDED, pool.endReason());
    pool.onSupervisorEnded(position.number);
  }

  private void step() {
    switch (state) {
      case VACANT -> launch();
      case STARTING -> watchStart(requireNonNull(worker));
      case SERVING -> watchTasks(requireNonNull(worker));
      case EXITING -> watchExit(requireNonNull(worker));
      case ENDING -> onEnded(requireNonNull(worker));
      case DORMANT -> awaitWork();
      case BACKING_OFF -> backOff();
      case ENDED -> throw new IllegalStateException();
    }
  }

  private void launch() {
    if (scheduler.isDrained()) {
      enter(State.ENDED);
      return;
    }
    tasks.reset();
    input.reset();
    try {
      adopt(pool.launcher.start(pool.name, position.number, 1, launched).get(0));
    } catch (RuntimeException | OutOfMemoryError e) {
      if (e instanceof PplException failure && failure.status() == Status.CLOSED) {
        throw failure;
      }
      onFailedStart(e, false);
    }
  }

  private void watchStart(SupervisedWorker starting) {
    starting.relays.start();
    input.advance();
    long age = System.nanoTime() - starting.launchedAt;
    long left = pool.options.startTimeout().map(Timeouts::nanos).orElse(Long.MAX_VALUE) - age;
    if (checkReady(starting)) {
      enter(State.SERVING);
    } else if (starting.initializerFailure != null || starting.hasDeparted()) {
      enter(State.EXITING);
    } else if (scheduler.isDrained()) {
      dismiss(starting);
    } else if (left <= 0) {
      retire(starting, SupervisedWorker.Retirement.START_TIMEOUT, () -> position.ready == null);
    } else if (starting.slowStartLogged || pool.options.startTimeout().isPresent()) {
      pause(left);
    } else if (age < SLOW_START_NANOS) {
      pause(SLOW_START_NANOS - age);
    } else {
      starting.slowStartLogged = true;
      Log.warn(
          "worker "
              + starting.process.participant().index()
              + " (pid "
              + starting.process.process().pid()
              + ") is "
              + starting.describePhase()
              + " after "
              + TimeUnit.NANOSECONDS.toSeconds(age)
              + " s; to have such a worker replaced, set PoolOptions.startTimeout");
    }
  }

  private boolean checkReady(SupervisedWorker starting) {
    Reply reply =
        starting.wasReady || starting.initializerFailure != null ? null : tasks.readyReply();
    if (reply != null) {
      starting.process.onAttached();
      starting.initializerFailure = reply.outcome(pool.wire, pool.loader).failure();
      if (starting.initializerFailure == null) {
        starts.onReady();
        availability.set(position.number, Availability.Condition.READY, null);
        starting.wasReady = true;
      }
    }
    return starting.wasReady;
  }

  private void watchTasks(SupervisedWorker serving) {
    input.advance();
    long timeLeft = record.nanosLeft();
    long graceLeft = tasks.graceLeft();
    if (serving.hasDeparted() || (record.isLeaving() && tasks.current() == null)) {
      enter(State.EXITING);
    } else if (scheduler.isDrained()) {
      dismiss(serving);
    } else if (timeLeft <= 0) {
      retire(serving, SupervisedWorker.Retirement.TASK_TIMEOUT, () -> record.nanosLeft() <= 0);
    } else if (graceLeft <= 0) {
      retire(serving, SupervisedWorker.Retirement.STOP_IGNORED, () -> position.graceLeft() <= 0);
    } else {
      // A step that begins after this look cannot be overdue before the next.
      long poll =
          record.isLeaving()
              ? KILLED_POLL_NANOS
              : Math.max(scheduler.shortestTimeout(), SHORTEST_POLL_NANOS);
      pause(Math.min(Math.min(timeLeft, graceLeft), poll));
    }
  }

  private void retire(
      SupervisedWorker overdue,
      SupervisedWorker.Retirement reason,
      BooleanSupplier isStillOverdue) {
    if (tasks.tryRetire(isStillOverdue)) {
      overdue.retirement = reason;
      enter(State.EXITING);
      PoolTask task = reason == SupervisedWorker.Retirement.TASK_TIMEOUT ? tasks.current() : null;
      if (task != null) {
        record.requestStop(task.ticket, true);
      }
    }
  }

  private void dismiss(SupervisedWorker needless) {
    record.requestQuit();
    position.idleChannel.wake();
    // One that has yet to run any of the program's code need not be waited for.
    retire(needless, SupervisedWorker.Retirement.DISMISSED, () -> record.activity() == 0);
    enter(State.EXITING);
  }

  private void watchExit(SupervisedWorker exiting) {
    input.advance();
    if (exiting.wasReady && availability.get(position.number) == Availability.Condition.READY) {
      boolean idle = record.phase() == WorkerRecord.Phase.LEAVING_IDLE;
      availability.set(
          position.number,
          idle ? Availability.Condition.DORMANT : Availability.Condition.STARTING,
          null);
    }
    long left = timeToExit(exiting) - (System.nanoTime() - enteredAt);
    if (exiting.process.hasEnded() && exiting.hasDeparted()) {
      enter(State.ENDING);
    } else if (left > 0) {
      awaitExit(exiting, left);
    } else {
      exiting.process.kill(exiting.retirement != SupervisedWorker.Retirement.DISMISSED);
      awaitExit(exiting, KILLED_POLL_NANOS);
    }
  }

  private long timeToExit(SupervisedWorker exiting) {
    return switch (exiting.retirement) {
      case NONE -> HOOKS_NANOS;
      // Even a task that obeys may have left a lock held; only its worker's end releases that.
      case TASK_TIMEOUT ->
          PoolTask.TASK_GRACE_NANOS
              + (record.isLeaving() || record.hasReturned() ? HOOKS_NANOS : 0);
      case START_TIMEOUT, STOP_IGNORED, DISMISSED -> 0;
    };
  }

  private void awaitExit(SupervisedWorker exiting, long nanos) {
    if (exiting.hasDeparted()) {
      exiting.process.awaitEnd(System.nanoTime() + nanos);
    } else {
      pause(nanos);
    }
  }

  private void onEnded(SupervisedWorker ended) {
    // It may have died between clearing a sleeper's bit and waking it, or with a wake-up meant for
    // any worker.
    pool.memory.idleWorkers().forceWakeAll();
    pool.memory.allCollectors.forceWake();
    if (!ended.wasReady && checkReady(ended)) {
      availability.set(position.number, Availability.Condition.STARTING, null);
    }
    PoolTask task = tasks.current();
    if (task != null) {
      tasks.onTaskLost(task, ended.failureOf(task));
    }
    if (ended.wasReady && pool.mode == Mode.CLOSE && !scheduler.isDrained()) {
      scheduler.close(ended.lossOfState());
    }
    ended.relays.finish();
    if (scheduler.isDrained()) {
      enter(State.ENDED);
    } else if (!ended.wasReady) {
      onFailedStart(ended.startFailure(), ended.wasKilledFromOutside());
    } else if (record.phase() == WorkerRecord.Phase.LEAVING_IDLE) {
      availability.set(position.number, Availability.Condition.DORMANT, null);
      enter(State.DORMANT);
    } else {
      availability.countRestart();
      pool.memory.status().countRestart(position.number);
      enter(State.VACANT);
    }
    worker = null;
  }

  private void onFailedStart(Throwable cause, boolean killed) {
    if (pool.mode == Mode.CLOSE) {
      scheduler.close(
          new PplException(Status.WORKER_DIED, "the actor could not be started: " + cause, cause));
    }
    PplException reason = starts.onFailed(cause, killed);
    if (reason != null) {
      availability.set(position.number, Availability.Condition.FAILING, reason);
      scheduler.failWaiting(position.number, reason);
      if (availability.isAllFailing()) {
        scheduler.failWaiting(PoolTask.ANY_WORKER, reason);
      }
    }
    enter(reason == null ? State.VACANT : State.BACKING_OFF);
  }

  private void awaitWork() {
    if (scheduler.isDrained()) {
      enter(State.ENDED);
    } else if (scheduler.hasWorkFor(position, this::isNeededForSharedWork)) {
      availability.set(position.number, Availability.Condition.STARTING, null);
      enter(State.VACANT);
    } else {
      pause(Timeouts.FOREVER);
    }
  }

  private boolean isNeededForSharedWork() {
    return scheduler.isShortOfWorkers(
        availability.count(Availability.Condition.DORMANT)
            + availability.count(Availability.Condition.FAILING));
  }

  private void backOff() {
    long waited = System.nanoTime() - enteredAt;
    if (scheduler.isDrained() || waited >= starts.delayNanos()) {
      scheduler.setAwaitingWork(position, false);
      enter(State.VACANT);
    } else if (waited < Availability.FAIL_AT_ONCE_NANOS) {
      pause(Availability.FAIL_AT_ONCE_NANOS - waited);
    } else if (scheduler.hasWorkFor(position, availability::isAllFailing)) {
      enter(State.VACANT);
    } else {
      pause(starts.delayNanos() - waited);
    }
  }

  /** Ends the worker without the application's help. Closing that leaves children running. */
  private void abandon(PplException reason) {
    scheduler.close(reason);
    SupervisedWorker orphan = worker;
    if (orphan != null) {
      orphan.process.kill(true);
      orphan.process.awaitEnd(System.nanoTime() + HOOKS_NANOS);
      orphan.relays.finish();
    }
    worker = null;
    enter(State.ENDED);
  }

  private void enter(State next) {
    state = next;
    enteredAt = System.nanoTime();
  }

  private void pause(long nanos) {
    if (scheduler.isDraining()) {
      awaitNotice(Math.min(nanos, DRAINING_POLL_NANOS));
      scheduler.onHoldsEnded();
    } else {
      awaitNotice(nanos);
    }
  }

  private void awaitNotice(long nanos) {
    try {
      pool.memory
          .waits()
          .await(() -> record.notices() != notices, record.supervisor, backoff, nanos);
    } catch (InterruptedException e) {
      // Hosts such as Maven interrupt every thread that a program leaves behind.
    }
  }
}
