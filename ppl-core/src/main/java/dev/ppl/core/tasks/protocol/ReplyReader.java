package dev.ppl.core.tasks.protocol;

import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.wait.EventCount;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The pool's end of a worker's reply pipe, for one thread at a time.
 *
 * <p>A reply stays the next one until it is removed, so a caller that is cut short by an Error
 * loses none. Each step makes its calls first and then only stores, so none is read twice either.
 */
public final class ReplyReader {
  private static final ByteBuffer EMPTY = ByteBuffer.allocate(0);

  private final PoolMemory memory;
  private final Pipe pipe;
  private final EventCount.Channels writer;

  /** Frames that have been copied out of the pipe. */
  private ByteBuffer batch = EMPTY;

  private @Nullable LongFrame longFrame;
  private @Nullable Reply next;

  /** The ticket of the last full frame, which also applies to the short frames after it. */
  private long ticket;

  /** A frame that comes in pieces. */
  private static final class LongFrame {
    final Reply reply;

    /** Null if there was no room for it, so that its pieces are dropped. */
    final byte @Nullable [] bytes;

    int filled;

    LongFrame(Reply reply, byte @Nullable [] bytes) {
      this.reply = reply;
      this.bytes = bytes;
    }
  }

  /** Makes the reader for the worker at a position. */
  public ReplyReader(PoolMemory memory, int position) {
    this.memory = memory;
    pipe = memory.replyPipe(position);
    writer = memory.record(position).mainThread;
  }

  /** Tells whether the worker wants the pool to read. Any thread may ask. */
  public boolean hasFlushedBytes() {
    return pipe.hasFlushedBytes();
  }

  /** Tells whether the worker may soon have to wait for the pool. Any thread may ask. */
  public boolean isFillingUp() {
    return pipe.isFillingUp();
  }

  /** Forgets a worker whose process has ended, with any frame that it had not finished. */
  public void reset() {
    pipe.reset();
    batch = EMPTY;
    longFrame = null;
    next = null;
  }

  /**
   * Takes all that is in the pipe now, once {@link #peek} has returned null. Returns false if there
   * is nothing.
   */
  public boolean fill() {
    int count = pipe.available();
    if (count == 0) {
      return false;
    }
    ByteBuffer bytes = ByteBuffer.allocate(count).order(Message.ORDER);
    pipe.copy(bytes.array(), 0, count);
    boolean open = memory.isOpen();
    pipe.skip(count);
    batch = open ? bytes : EMPTY;
    writer.wake();
    return true;
  }

  /** Returns the next whole reply among those taken, or null. */
  public @Nullable Reply peek() {
    if (next == null && batch.hasRemaining()) {
      if (longFrame == null) {
        readFrame();
      }
      if (longFrame != null) {
        continueLongFrame(longFrame);
      }
    }
    return next;
  }

  /** Removes the reply that {@link #peek} returned. */
  public void remove() {
    next = null;
  }

  @SuppressWarnings("ByteBufferBackingArray") // the buffer is a whole array
  private void readFrame() {
    int at = batch.position();
    int length = batch.getInt(at);
    if (length < 0) {
      readShortFrames(at);
      return;
    }
    int kind = batch.getInt(at + Integer.BYTES);
    ticket = batch.getLong(at + Long.BYTES);
    long step = batch.getLong(at + 2 * Long.BYTES);
    int start = at + Reply.HEADER_BYTES;
    if (length <= batch.limit() - start) {
      Reply whole = new Reply(kind, ticket, step, batch.array(), start, length, null);
      batch.position(start + length);
      next = whole;
      return;
    }
    LongFrame begun;
    try {
      byte[] bytes = new byte[length];
      begun = new LongFrame(new Reply(kind, ticket, step, bytes, 0, length, null), bytes);
    } catch (OutOfMemoryError noRoom) {
      begun = new LongFrame(new Reply(kind, ticket, step, new byte[0], 0, length, noRoom), null);
    }
    batch.position(start);
    longFrame = begun;
  }

  /** A short frame is never written in pieces. */
  @SuppressWarnings("ByteBufferBackingArray") // the buffer is a whole array
  private void readShortFrames(int start) {
    ByteBuffer frames = batch;
    int end = start;
    while (end < frames.limit() && frames.getInt(end) < 0) {
      end += Reply.SHORT_HEADER_BYTES + ~frames.getInt(end);
    }
    Reply parts =
        new Reply(
            Reply.SHORT_PARTS, ticket, Reply.NO_STEP, frames.array(), start, end - start, null);
    frames.position(end);
    next = parts;
  }

  private void continueLongFrame(LongFrame frame) {
    int count = Math.min(batch.remaining(), frame.reply.length - frame.filled);
    if (frame.bytes != null) {
      batch.get(batch.position(), frame.bytes, frame.filled, count);
    }
    batch.position(batch.position() + count);
    frame.filled += count;
    if (frame.filled == frame.reply.length) {
      next = frame.reply;
      longFrame = null;
    }
  }
}
