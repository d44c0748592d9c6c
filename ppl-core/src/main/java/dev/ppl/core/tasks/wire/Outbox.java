package dev.ppl.core.tasks.wire;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Mailbox;
import java.nio.ByteBuffer;
import java.time.Duration;

/**
 * Sends messages of any length through a mailbox, in frames. The first frame starts with the length
 * of the whole. A send that is cut short can be taken up again, also by another thread; the caller
 * sees to it that there is one at a time.
 */
public final class Outbox {
  /** The capacity for a mailbox that carries frames: enough for both sides to copy at once. */
  public static final int MAILBOX_BYTES = 128 << 10;

  static final int FRAME_BYTES = 30 << 10;

  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private final Mailbox mailbox;
  private final ByteBuffer frame = ByteBuffer.allocate(FRAME_BYTES).limit(0);
  private ByteBuffer head = NOTHING;
  private ByteBuffer body = NOTHING;

  /** Makes the only sender of {@code mailbox}. */
  public Outbox(Mailbox mailbox) {
    this.mailbox = mailbox;
  }

  /**
   * Takes on the message made of the remaining bytes of both buffers, and returns whether it fits
   * in one frame.
   */
  @CanIgnoreReturnValue
  public boolean begin(ByteBuffer head, ByteBuffer body) {
    this.head = head;
    this.body = body;
    frame.clear().putInt(head.remaining() + body.remaining());
    fillFrame();
    return !head.hasRemaining() && !body.hasRemaining();
  }

  /** Tells whether the whole message has been sent. */
  public boolean isFlushed() {
    return !frame.hasRemaining();
  }

  /** Sends one frame of a message that is not yet flushed, unless the time runs out. */
  public void sendFrame(Duration timeout) throws InterruptedException {
    if (mailbox.trySend(frame, timeout)) {
      frame.clear();
      fillFrame();
    }
  }

  private void fillFrame() {
    head = moveToFrame(head);
    body = moveToFrame(body);
    frame.flip();
  }

  /** Returns what is left, and so lets go of a large buffer as soon as it is sent. */
  private ByteBuffer moveToFrame(ByteBuffer part) {
    int bytes = Math.min(part.remaining(), frame.remaining());
    if (bytes > 0) {
      frame.put(frame.position(), part, part.position(), bytes).position(frame.position() + bytes);
      part.position(part.position() + bytes);
    }
    return part.hasRemaining() ? part : NOTHING;
  }
}
