package dev.ppl.core.tasks.worker;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.core.event.EnabledByTask;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.ReplyWriter;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.shm.Daemons;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The task that a worker has claimed: its clock, its replies, and whether the worker can go on
 * after it.
 */
final class CurrentTask {
  /** Ends the worker's main loop when the pool has given up on the task. */
  static final class RetiredException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private static final int MAX_CAUSES = 16;
  private static final int USUAL_SHORT_BYTES = 1024;

  final Wire wire;
  final TaskEnvironment environment;

  private final Message frame = new Message();
  private final PoolMemory memory;
  private final WorkerRecord record;
  private final ReplyWriter replies;
  private final WorkerInput input;
  private final WorkerExit exit;
  private final StopListener stopListener;

  private long ticket;
  private boolean timed;
  private long tasksLeft;
  private boolean mustBeReplaced;

  CurrentTask(
      PoolMemory memory,
      int position,
      Wire wire,
      TaskEnvironment environment,
      WorkerInput input,
      WorkerExit exit,
      long maxTasks) {
    this.memory = memory;
    this.wire = wire;
    this.environment = environment;
    this.input = input;
    this.exit = exit;
    tasksLeft = maxTasks;
    record = memory.record(position);
    replies = new ReplyWriter(memory, position);
    stopListener = new StopListener(memory, record, exit);
    Daemons.service("ppl-stop-listener", stopListener).start();
  }

  long ticket() {
    return ticket;
  }

  /** Tells whether the worker is to leave after this task. */
  boolean isLastOne() {
    return tasksLeft <= 0 || mustBeReplaced;
  }

  boolean hasTaskLimit() {
    return tasksLeft <= Integer.MAX_VALUE;
  }

  boolean mustBeReplaced() {
    return mustBeReplaced;
  }

  boolean isStopRequested() {
    return record.isStopRequested(ticket);
  }

  /** Counts a task, chunk or batch towards the worker's limit. */
  void count() {
    tasksLeft--;
  }

  void begin(long claimed) {
    ticket = claimed;
    environment.beforeTask();
    stopListener.beginTask(claimed);
  }

  /** Starts the time-out for the next reply. */
  void startTimer(long nanos) {
    timed = true;
    record.startTimer(nanos);
  }

  /** Records the running chunk, so that the pool knows which one is lost if the worker dies. */
  void setStep(long step) {
    record.setStep(step);
  }

  /** Sends the initializer's outcome. What a task enables from now on ends with that task. */
  void sendReady(Outcome outcome) {
    encode(Reply.READY, Reply.NO_STEP, outcome);
    environment.afterTask();
    EnabledByTask.track(true);
    advance();
    record.setPhase(
        outcome.failure() == null ? WorkerRecord.Phase.SERVING : WorkerRecord.Phase.LEAVING);
    replies.send(frame);
    replies.flush();
    record.notifySupervisor();
  }

  /**
   * Sends the outcome of a chunk or item, and returns what was sent in its place if it cannot be
   * serialized.
   */
  Outcome sendPart(long step, Outcome outcome) {
    if (timed) {
      record.noteReturned(ticket);
    }
    Outcome sent = encode(Reply.PART, step, outcome);
    environment.afterStep();
    if (timed) {
      advanceOrAbandon();
    }
    return send(Reply.PART, step, sent);
  }

  /**
   * Like {@link #sendPart} for the {@link Outcome#packed} outcome of the next item of a batch, in a
   * short frame if it can. Returns whether the item failed.
   */
  @CanIgnoreReturnValue
  boolean sendItem(int step, @Nullable Object packed) {
    // A long outcome tends to follow a long one, and would have to be encoded again.
    if (step == 0 || timed || frame.size() > USUAL_SHORT_BYTES) {
      return sendPart(step, Outcome.unpacked(packed)).failure() != null;
    }
    frame.clear();
    frame.putInt(0);
    Throwable failure = Outcome.writePacked(packed, wire, frame, Outcome.RESULT);
    if (failure != null) {
      noteFailure(failure);
    }
    environment.afterStep();
    return replies.trySendShort(frame)
        ? failure != null
        : sendPart(step, Outcome.unpacked(packed)).failure() != null;
  }

  /**
   * Returns a number that changes every few milliseconds, and is far cheaper to read than the
   * clock.
   */
  long ticks() {
    return memory.ticks();
  }

  /** Returns the length of the frame that was sent last. */
  int frameBytes() {
    return frame.size();
  }

  void flush() {
    replies.flush();
  }

  /**
   * Sends the task's last frame.
   *
   * @param outcome null for a task that never began
   * @param room the request's buffer, if a long frame may go there
   */
  void sendResult(@Nullable Outcome outcome, @Nullable Memory room) {
    record.noteReturned(ticket);
    Outcome sent = outcome == null ? null : encode(Reply.RESULT, Reply.NO_STEP, outcome);
    advanceOrAbandon();
    // An interrupted task's child programs are killed. They cannot be told from the worker's
    // others, which it may need, so all are killed and the worker is replaced.
    if (stopListener.endTask(ticket) && outcome != null && exit.killPrograms()) {
      mustBeReplaced = true;
    }
    environment.afterTask();
    if (sent == null) {
      frame.clear();
      Reply.begin(frame, Reply.SKIPPED, ticket, Reply.NO_STEP);
    } else if (replies.isLong(frame) && !mustBeReplaced) {
      moveToBuffer(sent, room);
    }
    if (isLastOne()) {
      record.setPhase(WorkerRecord.Phase.LEAVING);
    }
    send(Reply.RESULT, Reply.NO_STEP, sent == null ? Outcome.of(null) : sent);
    replies.flush();
    frame.clear();
    if (isLastOne()) {
      record.notifySupervisor();
    }
  }

  @CanIgnoreReturnValue
  private Outcome encode(int kind, long step, Outcome outcome) {
    frame.clear();
    Reply.begin(frame, kind, ticket, step);
    Outcome encoded = outcome.write(wire, frame);
    if (encoded.failure() != null) {
      noteFailure(encoded.failure());
    }
    return encoded;
  }

  @CanIgnoreReturnValue
  private Outcome send(int kind, long step, Outcome encoded) {
    Outcome sent = encoded;
    try {
      frame.flatten();
    } catch (OutOfMemoryError noRoom) {
      sent = encode(kind, step, Outcome.failed(noRoom));
    }
    replies.send(frame);
    return sent;
  }

  /**
   * Puts a long frame into a buffer, if there is one to be had, and leaves a short frame that says
   * so. The request's is the quickest, since asking for another has to wake the supervisor.
   */
  private void moveToBuffer(Outcome encoded, @Nullable Memory room) {
    try {
      Memory buffer = room != null && room.size() >= frame.size() ? room : borrowBuffer();
      if (buffer != null) {
        frame.copyTo(buffer.asByteBuffer().order(Message.ORDER));
        frame.clear();
        Reply.begin(frame, Reply.RESULT_IN_BUFFER, ticket, encoded.failure() == null ? 0 : 1);
      }
    } catch (PplException cannotMap) {
      // The frame goes through the pipe.
    }
  }

  private @Nullable Memory borrowBuffer() {
    ByteBuffer answer = input.fetch(WorkerRecord.Transfer.RESULT_BUFFER, ticket, frame.size());
    return (Memory) wire.read(answer, environment.loader(), "a buffer");
  }

  private void advanceOrAbandon() {
    try {
      advance();
    } catch (RetiredException e) {
      stopListener.endTask(ticket);
      record.setPhase(WorkerRecord.Phase.LEAVING);
      exit.killPrograms();
      throw e;
    }
  }

  private void advance() {
    if (timed) {
      timed = false;
      record.stopTimer();
    }
    // A task may have left the application, and the pool has then counted this worker as dead.
    if (!record.advance() || !memory.isOpen()) {
      throw new RetiredException();
    }
  }

  /** A stack overflow harms only its own thread; the JVM's other errors can occur in any thread. */
  void noteFailure(Throwable failure) {
    Throwable cause = failure;
    for (int depth = 0; cause != null && depth < MAX_CAUSES; depth++, cause = cause.getCause()) {
      mustBeReplaced |=
          cause instanceof VirtualMachineError && !(cause instanceof StackOverflowError);
    }
  }
}
