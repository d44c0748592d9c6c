package dev.ppl.core.tasks.wire;

import dev.ppl.Mailbox;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Puts together what an {@link Outbox} sent. For one thread at a time. */
public final class Inbox {
  private final Mailbox mailbox;
  private final ByteBuffer frame = ByteBuffer.allocate(Outbox.FRAME_BYTES);
  private @Nullable ByteBuffer partial;

  /** Makes the only receiver of {@code mailbox}. */
  public Inbox(Mailbox mailbox) {
    this.mailbox = mailbox;
  }

  /**
   * Waits for one frame. Returns the message that it completes, valid until the next call, or null.
   */
  public @Nullable ByteBuffer receiveFrame(Duration timeout) throws InterruptedException {
    return mailbox.tryReceive(frame.clear(), timeout) < 0 ? null : accept();
  }

  /** Returns the next message if the rest of it is in the mailbox now, or else null. */
  public @Nullable ByteBuffer drain() throws InterruptedException {
    ByteBuffer message = null;
    while (message == null && mailbox.tryReceive(frame.clear(), Duration.ZERO) >= 0) {
      message = accept();
    }
    return message;
  }

  private @Nullable ByteBuffer accept() {
    frame.flip();
    ByteBuffer message = partial;
    if (message == null) {
      int length = frame.getInt();
      if (length == frame.remaining()) {
        return frame;
      }
      message = ByteBuffer.allocate(length);
    }
    message.put(frame);
    partial = message.hasRemaining() ? message : null;
    return partial == null ? message.flip() : null;
  }
}
