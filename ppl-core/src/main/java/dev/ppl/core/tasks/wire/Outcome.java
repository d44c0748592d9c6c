package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.Status;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * How a piece of work ended.
 *
 * @param value its result, if it did not fail
 * @param failure what it threw, or what kept it from running
 */
public record Outcome(@Nullable Object value, @Nullable Throwable failure) {
  /*
   * A result travels as a value. A failure travels as a marker that no value starts with, and three
   * values: its stand-in, why it could not be serialized or else null, and itself. The stand-in comes
   * first, so that it can be read even where the failure cannot.
   */

  private static final byte FAILURE = Byte.MAX_VALUE;

  /** What an error message calls the value of an outcome. */
  public static final String RESULT = "the result";

  /** Shared, since every chunk of a loop that returns nothing ends with it. */
  private static final Outcome NO_VALUE = new Outcome(null, null);

  private static final String EXCEPTION = "the exception";

  /** Returns the outcome of work that returned. */
  public static Outcome of(@Nullable Object value) {
    return value == null ? NO_VALUE : new Outcome(value, null);
  }

  /** Returns the outcome of work that failed. */
  public static Outcome failed(Throwable failure) {
    return new Outcome(null, failure);
  }

  /**
   * Appends this outcome or, if that is impossible, a failure that says why. Returns what it
   * appended.
   */
  @CanIgnoreReturnValue
  public Outcome write(Wire wire, Message out) {
    return write(wire, out, RESULT);
  }

  /** Like {@link #write(Wire, Message)}, with a name for the value in an error message. */
  @CanIgnoreReturnValue
  public Outcome write(Wire wire, Message out, String what) {
    Throwable written = writePacked(packed(), wire, out, what);
    return written == null || failure != null ? this : failed(written);
  }

  /**
   * Like {@link #write(Wire, Message, String)}, for a {@link #packed} outcome. Returns the failure
   * that it appended, or null.
   */
  public static @Nullable Throwable writePacked(
      @Nullable Object packed, Wire wire, Message out, String what) {
    if (packed instanceof Outcome failed) {
      writeFailure(requireNonNull(failed.failure), wire, out);
      return failed.failure;
    }
    try {
      wire.write(out, packed, what);
      return null;
    } catch (PplException | OutOfMemoryError e) {
      writeFailure(e, wire, out);
      return e;
    }
  }

  /**
   * Reads an outcome. One that cannot be read becomes a failure that says why, and leaves the
   * buffer's position anywhere.
   */
  public static Outcome read(Wire wire, ByteBuffer in, ClassLoader loader) {
    return read(wire, in, loader, RESULT);
  }

  /**
   * Like {@link #read(Wire, ByteBuffer, ClassLoader)}, with a name for the value in an error
   * message.
   */
  public static Outcome read(Wire wire, ByteBuffer in, ClassLoader loader, String what) {
    return unpacked(readPacked(wire, in, loader, what));
  }

  /** Like {@link #read(Wire, ByteBuffer, ClassLoader, String)}, but returns it {@link #packed}. */
  public static @Nullable Object readPacked(
      Wire wire, ByteBuffer in, ClassLoader loader, String what) {
    try {
      return isFailure(in.get(in.position()))
          ? failed(readFailure(wire, in, loader))
          : wire.read(in, loader, what);
    } catch (RuntimeException | Error e) {
      return failed(e);
    }
  }

  /**
   * Returns the bare value, or this if it is a failure. That saves a map an object for each item.
   */
  public @Nullable Object packed() {
    return failure == null ? value : this;
  }

  /** The reverse of {@link #packed}. */
  public static Outcome unpacked(@Nullable Object packed) {
    return packed instanceof Outcome failed ? failed : of(packed);
  }

  /** Tells whether an outcome that starts with this byte is a failure. */
  public static boolean isFailure(byte first) {
    return first == FAILURE;
  }

  private static void writeFailure(Throwable failure, Wire wire, Message out) {
    out.putByte(FAILURE);
    wire.write(out, StandIn.of(failure), EXCEPTION);
    int reasonAt = out.size();
    try {
      wire.write(out, null, EXCEPTION);
      wire.write(out, failure, EXCEPTION);
    } catch (PplException e) {
      out.truncate(reasonAt);
      wire.write(out, String.valueOf(e.getMessage()), EXCEPTION);
    }
  }

  private static Throwable readFailure(Wire wire, ByteBuffer in, ClassLoader loader) {
    in.get();
    Throwable standIn = (Throwable) wire.read(in, loader, EXCEPTION);
    Object reason = wire.read(in, loader, EXCEPTION);
    if (reason == null) {
      try {
        return (Throwable) requireNonNull(wire.read(in, loader, EXCEPTION));
      } catch (PplException | ClassCastException e) {
        reason = e.getMessage();
      }
    }
    return new PplException(
        Status.NOT_SERIALIZABLE, "the task threw " + standIn + " (" + reason + ")", standIn);
  }
}
