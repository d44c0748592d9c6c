package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * How a task ended.
 *
 * @param value its result, if it did not fail
 * @param failure what it threw, or what kept it from running
 */
public record Outcome(@Nullable Object value, @Nullable Throwable failure) {
  /* A result travels as one value. A failure travels as three: its stand-in, itself (or null), and
   * why it is null. Apart, the stand-in can be read even where the failure cannot. */
  private static final String EXCEPTION = "the exception";

  /** Returns the outcome of a task that returned. */
  public static Outcome of(@Nullable Object value) {
    return new Outcome(value, null);
  }

  /** Returns the outcome of a task that failed. */
  public static Outcome failed(Throwable failure) {
    return new Outcome(null, failure);
  }

  /** Returns this outcome as bytes or, if that is impossible, a failure that says why. */
  public ByteBuffer encode() {
    if (failure != null) {
      return encodeFailure(failure);
    }
    try {
      return Values.encode(new Object[] {value}, "the result");
    } catch (PplException e) {
      return encodeFailure(e);
    }
  }

  /** Reads an outcome. One that cannot be read becomes a failure that says why. */
  public static Outcome decode(ByteBuffer bytes, ClassLoader loader) {
    try {
      @Nullable Object[] parts = Values.decode(bytes, loader, "the result");
      return parts.length == 1 ? of(parts[0]) : failed(decodeFailure(parts, loader));
    } catch (RuntimeException | Error e) {
      return failed(e);
    }
  }

  private static ByteBuffer encodeFailure(Throwable failure) {
    @Nullable Object[] parts = {toBytes(StandIn.of(failure)), null, null};
    try {
      parts[1] = toBytes(failure);
    } catch (PplException e) {
      parts[2] = e.getMessage();
    }
    return Values.encode(parts, EXCEPTION);
  }

  private static Throwable decodeFailure(@Nullable Object[] parts, ClassLoader loader) {
    Object reason = parts[2];
    if (parts[1] instanceof byte[] bytes) {
      try {
        return fromBytes(bytes, loader);
      } catch (PplException | ClassCastException e) {
        reason = e.getMessage();
      }
    }
    Throwable standIn = fromBytes((byte[]) requireNonNull(parts[0]), loader);
    return new PplException(
        Status.NOT_SERIALIZABLE, "the task threw " + standIn + " (" + reason + ")", standIn);
  }

  private static byte[] toBytes(Throwable failure) {
    return Values.toArray(Values.encode(new Object[] {failure}, EXCEPTION));
  }

  private static Throwable fromBytes(byte[] bytes, ClassLoader loader) {
    return (Throwable) requireNonNull(Values.decode(ByteBuffer.wrap(bytes), loader, EXCEPTION)[0]);
  }
}
