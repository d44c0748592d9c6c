package dev.ppl.core.tasks.worker;

import dev.ppl.SharedMemory;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.section.Sections;
import dev.ppl.core.tasks.logs.LogSender;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.TaskTaker;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.CodeCheck;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.trace.Span;
import dev.ppl.core.wait.AdaptiveBackoff;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;

/** A worker's main thread: it initializes, takes one task after another, and leaves. */
final class Worker implements BooleanSupplier {
  private final AdaptiveBackoff backoff = AdaptiveBackoff.forShortWaits();
  private final PoolMemory memory;
  private final int position;
  private final boolean replacement;
  private final Roster roster;
  private final WorkerRecord record;
  private final TaskTaker taker;
  private final StreamPolling polling;
  private final WorkerInput input;
  private final WorkerExit exit;

  Worker(SharedMemory section, int position, boolean replacement) {
    this.position = position;
    this.replacement = replacement;
    memory = PoolMemory.of(section);
    roster = Sections.participationOf(section).roster();
    record = memory.record(position);
    taker = new TaskTaker(memory, position);
    polling = new StreamPolling(memory);
    input = new WorkerInput(memory, position);
    exit = new WorkerExit(roster, taker.channel());
  }

  void run() {
    if (!record.advance() || record.isQuitRequested()) {
      return;
    }
    exit.install();
    record.setMaxHeap(Runtime.getRuntime().maxMemory());
    record.setPhase(WorkerRecord.Phase.INITIALIZING);
    try {
      initializeAndServe();
    } catch (CurrentTask.RetiredException e) {
      // The pool has failed the task, and needs no reply.
    } finally {
      if (!record.isLeaving()) {
        record.setPhase(WorkerRecord.Phase.LEAVING);
      }
      taker.passOnWakeUp();
      Thread.interrupted();
      exit.onMainThreadDone();
    }
  }

  private void initializeAndServe() {
    ByteBuffer firstMessage = input.receive();
    WorkerSettings settings = WorkerSettings.read(firstMessage);
    Wire wire =
        new Wire(memory.descriptions(), CodeCheck.ofWorker(settings.poolStart(), replacement));
    TaskEnvironment environment =
        new TaskEnvironment(
            settings.outputPiped(),
            memory.forwardsLogs() ? LogSender.install(memory, position) : null);
    exit.flushAtExit(environment);
    CurrentTask task =
        new CurrentTask(memory, position, wire, environment, input, exit, settings.maxTasks());
    Outcome initialized = Outcome.of(null);
    try {
      WorkerLocals.enable();
      WorkerSettings.initialize(firstMessage, wire, environment.loader());
    } catch (Throwable e) {
      initialized = Outcome.failed(e);
    }
    task.sendReady(initialized);
    if (initialized.failure() == null) {
      serve(task, new RequestRunner(memory, task, taker, input), settings.idleNanos());
    }
  }

  private void serve(CurrentTask task, RequestRunner runner, long idleNanos) {
    while (!task.isLastOne() && !isToLeave() && record.advance()) {
      ByteBuffer request = taker.tryTake();
      if (request != null) {
        polling.onTask();
        runner.run(taker.ticket(), request);
      } else if (!awaitTask(idleNanos)) {
        record.setPhase(WorkerRecord.Phase.LEAVING_IDLE);
        return;
      }
    }
  }

  private boolean awaitTask(long nanos) {
    try (Span unused = Span.idle()) {
      return polling.trySleep() || memory.waits().await(this, taker.channel(), backoff, nanos);
    } catch (InterruptedException fromAThreadThatATaskLeftBehind) {
      return true;
    }
  }

  /** Tells whether the wait for a task is over. */
  @Override
  public boolean getAsBoolean() {
    return taker.hasTask() || isToLeave();
  }

  private boolean isToLeave() {
    return record.isQuitRequested() || exit.hasBegun();
  }
}
