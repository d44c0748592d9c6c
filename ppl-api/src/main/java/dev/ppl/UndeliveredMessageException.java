package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Holds the bytes of a message that a {@linkplain Mailbox#asQueue queue view} removed from its
 * mailbox but could not turn into a value for its caller.
 *
 * <p>The view throws whatever the codec threw, with this attached as a suppressed exception. It
 * throws this itself only if the codec returned null, or threw an object that cannot carry it.
 * {@link #bytesOf} finds the bytes either way:
 *
 * <pre>{@code
 * BlockingQueue<String> lines = Ppl.createMailbox("lines", 65_536).asQueue(Codec.utf8());
 * try {
 *   System.out.println(lines.take());
 * } catch (RuntimeException failure) {
 *   byte[] bytes = UndeliveredMessageException.bytesOf(failure).orElseThrow(() -> failure);
 *   Ppl.createMailbox("dead letters", 65_536).send(bytes);
 * }
 * }</pre>
 */
public final class UndeliveredMessageException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The message. */
  private final byte[] bytes;

  /** Makes an exception that holds a copy of a message's bytes. */
  public UndeliveredMessageException(String message, byte[] bytes, @Nullable Throwable cause) {
    super(message, cause);
    this.bytes = requireNonNull(bytes, "bytes").clone();
  }

  /** Returns a copy of the message's bytes. */
  public byte[] bytes() {
    return bytes.clone();
  }

  /** Returns the message that a failed call of a queue view removed; empty if it removed none. */
  public static Optional<byte[]> bytesOf(Throwable failure) {
    if (requireNonNull(failure, "failure") instanceof UndeliveredMessageException undelivered) {
      return Optional.of(undelivered.bytes());
    }
    for (Throwable suppressed : failure.getSuppressed()) {
      if (suppressed instanceof UndeliveredMessageException undelivered) {
        return Optional.of(undelivered.bytes());
      }
    }
    return Optional.empty();
  }
}
