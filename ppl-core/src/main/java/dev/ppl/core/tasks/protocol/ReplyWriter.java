package dev.ppl.core.tasks.protocol;

import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.EventCount;

/** A worker's end of its reply pipe. */
public final class ReplyWriter {
  private final PoolMemory memory;
  private final Pipe pipe;
  private final EventCount.Channels ownChannel;
  private final AdaptiveBackoff backoff = AdaptiveBackoff.forShortWaits();

  /**
   * A longer frame is written in pieces of this length. A shorter one arrives whole or not at all.
   */
  private final int piece;

  private int unflushed;
  private boolean inFrame;

  /** Makes the writer of the worker at a position. */
  public ReplyWriter(PoolMemory memory, int position) {
    this.memory = memory;
    pipe = memory.replyPipe(position);
    ownChannel = memory.record(position).mainThread;
    piece = pipe.capacity() / 4;
  }

  /** Tells whether a frame is so long that the pool would have to take it in pieces. */
  public boolean isLong(Message frame) {
    return frame.size() > 2 * piece;
  }

  /**
   * Writes a frame that {@link Reply#begin} started, waiting for room. From then on it outlives
   * this worker.
   */
  public void send(Message frame) {
    int length = frame.size();
    frame.setInt(0, length - Reply.HEADER_BYTES);
    byte[] bytes = frame.flatten();
    checkBetweenFrames();
    inFrame = length > piece;
    for (int done = 0; done < length; done += piece) {
      write(bytes, done, Math.min(length - done, piece));
    }
    inFrame = false;
  }

  /** Like {@link #send}, for a short frame. Returns false instead if it is too long to be one. */
  public boolean trySendShort(Message frame) {
    int length = frame.size();
    if (length > piece) {
      return false;
    }
    frame.setInt(0, ~(length - Reply.SHORT_HEADER_BYTES));
    checkBetweenFrames();
    write(frame.flatten(), 0, length);
    return true;
  }

  /**
   * Fails if an Error has cut a frame short, since the pool would mistake the next frame for its
   * rest.
   */
  private void checkBetweenFrames() {
    if (inFrame) {
      throw new IllegalStateException("an Error has cut a reply short, so this worker must end");
    }
  }

  private void write(byte[] bytes, int offset, int count) {
    if (!pipe.hasRoom(count)) {
      awaitRoom(count);
    }
    pipe.write(bytes, offset, count);
    unflushed += count;
    if (unflushed >= piece) {
      flush();
    }
  }

  /** Has the pool look at what was sent. */
  public void flush() {
    unflushed = 0;
    pipe.flush();
    memory.replyWaiters.wake();
  }

  private void awaitRoom(int count) {
    flush();
    memory.allCollectors.wake();
    memory.waits().awaitUninterruptibly(() -> pipe.hasRoom(count), ownChannel, backoff);
  }
}
