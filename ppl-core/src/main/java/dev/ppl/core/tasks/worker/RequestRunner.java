package dev.ppl.core.tasks.worker;

import static java.util.Objects.requireNonNull;

import dev.ppl.Job;
import dev.ppl.Memory;
import dev.ppl.core.tasks.loops.LoopPlan;
import dev.ppl.core.tasks.loops.MapPlan;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.tasks.protocol.TaskTaker;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.trace.Span;
import dev.ppl.core.view.View;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Reads a {@link Request}, runs it, and replies. */
final class RequestRunner {
  private static final String TASK = "the task";

  private final PoolMemory memory;
  private final CurrentTask task;
  private final TaskTaker taker;
  private final WorkerInput input;
  private final JobBodies bodies;

  /** The buffer from which the request is being read, if any. */
  private @Nullable View buffer;

  /** That buffer, if the result may overwrite the request. */
  private @Nullable Memory resultRoom;

  RequestRunner(PoolMemory memory, CurrentTask task, TaskTaker taker, WorkerInput input) {
    this.memory = memory;
    this.task = task;
    this.taker = taker;
    this.input = input;
    bodies = new JobBodies(memory.liveJobs(), task, input);
  }

  void run(long ticket, ByteBuffer request) {
    task.begin(ticket);
    bodies.forgetEnded();
    Outcome outcome;
    try {
      outcome = task.isStopRequested() ? null : dispatch(request);
    } catch (CurrentTask.RetiredException e) {
      throw e;
    } catch (Throwable e) {
      outcome = Outcome.failed(e);
    }
    Memory room = resultRoom;
    buffer = null;
    resultRoom = null;
    task.sendResult(outcome, room);
  }

  /** Returns null if the task was stopped before it began. */
  private @Nullable Outcome dispatch(ByteBuffer first) throws Exception {
    ByteBuffer request = first;
    while (true) {
      byte kind = request.get();
      switch (kind) {
        case Request.DEFERRED ->
            request = input.fetch(WorkerRecord.Transfer.REQUEST, task.ticket(), 0);
        case Request.IN_BUFFER -> request = openBuffer(request);
        case Request.TIMED -> task.startTimer(request.getLong());
        case Request.IN_LOG_CONTEXT -> task.environment.setLogContext((List<?>) read(request));
        case Request.SHARE -> {
          LoopPlan plan = (LoopPlan) bodies.read(request);
          new LoopShare(task, taker, plan, memory.counter(request.getInt())).run(request.getLong());
          return Outcome.of(null);
        }
        case Request.BATCH -> {
          MapPlan plan = (MapPlan) bodies.read(request);
          try (Span unused = Span.batch(plan.function())) {
            return Outcome.of(MapBatch.run(task, plan, request));
          }
        }
        default -> {
          task.count();
          Object work = read(request);
          return task.isStopRequested() ? null : Outcome.of(perform(kind, work));
        }
      }
    }
  }

  private ByteBuffer openBuffer(ByteBuffer request) {
    int length = request.getInt();
    boolean mayOverwrite = request.get() == 1;
    Memory section = (Memory) read(request);
    buffer = (View) section;
    resultRoom = mayOverwrite ? section : null;
    return section.asByteBuffer().order(Message.ORDER).limit(length);
  }

  private Object read(ByteBuffer request) {
    Object value = task.wire.read(request, task.environment.loader(), TASK);
    if (buffer != null) {
      VarHandle.acquireFence();
      buffer.lease().checkOpen(); // A buffer whose pool has died reads as zeroes.
    }
    return requireNonNull(value);
  }

  private static @Nullable Object perform(byte kind, Object work) throws Exception {
    try (Span unused = Span.task(work)) {
      if (kind == Request.CALL) {
        return ((Callable<?>) work).call();
      } else if (work instanceof Job job) {
        job.perform();
      } else {
        ((Runnable) work).run();
      }
      return null;
    }
  }
}
