package dev.ppl.core.tasks;

import dev.ppl.Exit;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.process.WorkerProcess;
import dev.ppl.core.tasks.protocol.StackFrames;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One worker's process as its {@link Supervisor} sees it, from its launch to the report of its end.
 */
final class SupervisedWorker {
  /** Why the pool has retired it. */
  enum Retirement {
    NONE,
    START_TIMEOUT,
    TASK_TIMEOUT,
    STOP_IGNORED,
    DISMISSED
  }

  final WorkerProcess process;
  final WorkerRelays relays;
  final long launchedAt = System.nanoTime();

  Retirement retirement = Retirement.NONE;
  boolean wasReady;
  boolean slowStartLogged;

  /** What its initializer threw. */
  @Nullable Throwable initializerFailure;

  private final long launchedAtMillis = System.currentTimeMillis();
  private final PoolRuntime pool;
  private final WorkerRecord record;
  private final CompletableFuture<Exit> exit;

  @SuppressWarnings("FutureReturnValueIgnored") // the action cannot fail
  SupervisedWorker(PoolRuntime pool, WorkerPosition position, WorkerProcess process) {
    this.pool = pool;
    this.process = process;
    record = position.record;
    relays = new WorkerRelays(pool, position.number, process);
    exit = process.participant().onExit();
    exit.whenComplete((departure, failure) -> record.notifySupervisor());
  }

  /**
   * Tells whether it has left the application, and all that it held is released. Its process may
   * run on for a moment.
   */
  boolean hasDeparted() {
    return exit.isDone() && !exit.isCompletedExceptionally();
  }

  boolean wasKilledFromOutside() {
    return DeathReport.isKilled(exit.join());
  }

  /** Returns the failure of the task that it had when it ended. */
  Throwable failureOf(PoolTask task) {
    if (retirement != Retirement.TASK_TIMEOUT) {
      String advice =
          pool.mode == Supervisor.Mode.REPLACE ? "; to have such a task rerun, set retries" : "";
      return new PplException(
          Status.WORKER_DIED,
          DeathReport.summary(exit.join()) + ", while it had this task" + cause() + advice);
    }
    StackTraceElement[] stack = StackFrames.decode(record.stack());
    TimeoutException timeout =
        new TimeoutException(
            "the task ran longer than "
                + Duration.ofNanos(task.timeoutNanos)
                + " on worker "
                + process.participant().index()
                + " and was stopped"
                + (stack.length > 0
                    ? "; the stack trace shows where it stood"
                    : "; the worker did not say where it stood"));
    if (stack.length > 0) {
      timeout.setStackTrace(stack);
    }
    return timeout;
  }

  /** Returns why it never became ready. */
  Throwable startFailure() {
    if (initializerFailure != null) {
      return initializerFailure;
    } else if (retirement == Retirement.START_TIMEOUT) {
      return new TimeoutException(
          "worker "
              + process.participant().index()
              + " was "
              + describePhase()
              + " after the startTimeout of "
              + pool.options.startTimeout().orElseThrow());
    } else if (process.hasAttached() || wasKilledFromOutside()) {
      return new PplException(
          Status.WORKER_DIED, DeathReport.summary(exit.join()) + ", before it was ready" + cause());
    }
    return new PplException(
        Status.SPAWN_FAILED,
        "worker "
            + process.participant().index()
            + " (pid "
            + process.process().pid()
            + ") ended with status "
            + process.status()
            + " before it found the library; check SpawnOptions.classPath and SpawnOptions.jvmOptions"
            + pool.launcher.launch().quoteRefusal());
  }

  /** Returns why an actor's calls fail from now on. */
  PplException lossOfState() {
    String how =
        switch (retirement) {
          case TASK_TIMEOUT -> "a call timed out";
          case STOP_IGNORED -> "a cancelled call did not stop";
          default ->
              record.isLeaving() && exit.join().normal()
                  ? "a call threw an OutOfMemoryError or another error of the JVM, or a cancel killed the programs that it had started"
                  : DeathReport.summary(exit.join()) + cause();
        };
    return new PplException(
        Status.WORKER_DIED,
        "the actor's object is gone, since " + how + "; restart() makes a new one");
  }

  String describePhase() {
    return record.phase() == WorkerRecord.Phase.BOOTING
        ? "still starting its JVM"
        : "still running the initializer";
  }

  private String cause() {
    return DeathReport.cause(
        exit.join(), pool.launcher.launch().allJvmOptions(), launchedAtMillis, pool.memory);
  }
}
