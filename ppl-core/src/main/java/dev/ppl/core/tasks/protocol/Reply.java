package dev.ppl.core.tasks.protocol;

import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One frame from a worker's reply pipe.
 *
 * <pre>
 *  0  int   the length of the outcome
 *  4  int   kind
 *  8  long  the task's ticket
 * 16  long  step: the number of a loop's chunk, or of an item in its batch
 * 24        the outcome
 * </pre>
 *
 * <p>The outcomes of a batch's items may be far shorter than that header. So a {@link #PART} may be
 * followed by short frames, which are further parts of the same task: the complement of the
 * outcome's length as an int, and the outcome.
 */
public final class Reply {
  /** The outcome of a worker's initializer. It has no ticket. */
  public static final int READY = 1;

  /** The outcome of one chunk or item. More frames follow for the same task. */
  public static final int PART = 2;

  /** A task's last frame. */
  public static final int RESULT = 3;

  /**
   * Like {@link #RESULT}, but the whole frame is in the buffer that the worker was lent, or else in
   * the request's. The step is 1 if it is a failure.
   */
  public static final int RESULT_IN_BUFFER = 4;

  /** The last frame of a task that was stopped before it began. It has no outcome. */
  public static final int SKIPPED = 5;

  /** A series of short frames. No frame says so; the reader joins them into one reply. */
  public static final int SHORT_PARTS = 6;

  /** The length of a short frame's header. */
  public static final int SHORT_HEADER_BYTES = Integer.BYTES;

  /** The length of a frame's header. */
  public static final int HEADER_BYTES = 24;

  /** In place of a step. */
  public static final long NO_STEP = -1;

  /** Which of the above this is. */
  public final int kind;

  /** The task's ticket. */
  public final long ticket;

  /** The chunk or item, or {@link #NO_STEP}. */
  public final long step;

  /** The length of the outcome. */
  public final int length;

  /**
   * Set once the pool has taken this part, so that it is not taken twice if an Error makes the pool
   * read it again.
   */
  public boolean accepted;

  private final byte[] bytes;
  private final int offset;

  /** Why the outcome is missing, if this JVM had no room for it. */
  private final @Nullable OutOfMemoryError noRoom;

  Reply(
      int kind,
      long ticket,
      long step,
      byte[] bytes,
      int offset,
      int length,
      @Nullable OutOfMemoryError noRoom) {
    this.kind = kind;
    this.ticket = ticket;
    this.step = step;
    this.bytes = bytes;
    this.offset = offset;
    this.length = length;
    this.noRoom = noRoom;
  }

  /** Starts a frame in an empty message. {@link ReplyWriter#send} fills in the length. */
  public static void begin(Message frame, int kind, long ticket, long step) {
    frame.putInt(0);
    frame.putInt(kind);
    frame.putLong(ticket);
    frame.putLong(step);
  }

  /** Tells whether more frames follow for the same task. */
  public boolean isPart() {
    return kind == PART || kind == SHORT_PARTS;
  }

  /** Tells whether the task, chunk or item failed. */
  public boolean isFailure() {
    if (kind == RESULT_IN_BUFFER) {
      return step == 1;
    }
    return kind == SKIPPED || noRoom != null || Outcome.isFailure(bytes[offset]);
  }

  /** Tells whether the outcome is in this frame, and needs no Java serialization. */
  public boolean isDirect() {
    return noRoom == null && length > 0 && Wire.isDirect(bytes[offset]);
  }

  /** Decodes the outcome in this frame. */
  public Outcome outcome(Wire wire, ClassLoader loader) {
    return noRoom != null
        ? Outcome.failed(noRoom)
        : Outcome.read(wire, ByteBuffer.wrap(bytes, offset, length).order(Message.ORDER), loader);
  }

  /**
   * Decodes each outcome of {@link #SHORT_PARTS} into an array, and returns the index after the
   * last.
   */
  public int unpack(Wire wire, ClassLoader loader, @Nullable Object[] results, int from) {
    ByteBuffer in = ByteBuffer.wrap(bytes).order(Message.ORDER);
    int index = from;
    for (int at = offset; at < offset + length; at += SHORT_HEADER_BYTES + ~in.getInt(at)) {
      results[index++] =
          Outcome.readPacked(wire, in.position(at + SHORT_HEADER_BYTES), loader, Outcome.RESULT);
    }
    return index;
  }
}
