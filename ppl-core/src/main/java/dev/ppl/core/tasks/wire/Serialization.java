package dev.ppl.core.tasks.wire;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.NotSerializableException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Java serialization with a size limit, a chosen class loader and errors that say what to do. */
public final class Serialization {
  /** 256 MiB of data, and room for what describes it. */
  static final int MAX_BYTES = (256 << 20) + (64 << 10);

  private Serialization() {}

  /** Returns the thread's context class loader, through which a program's classes are found. */
  public static ClassLoader contextLoader() {
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    return loader != null ? loader : Serialization.class.getClassLoader();
  }

  /** Returns {@code tag} followed by the serialized value; {@code what} is for the message. */
  static ByteBuffer write(byte tag, Object value, String what) {
    LimitedBuffer bytes = new LimitedBuffer(what);
    bytes.write(tag);
    try (ObjectOutputStream out = new ObjectStreams.Output(bytes)) {
      out.writeObject(value);
    } catch (NotSerializableException e) {
      throw new PplException(
          Status.NOT_SERIALIZABLE,
          "cannot serialize " + what + ": " + e.getMessage() + " is not Serializable; " + remedy(e),
          e);
    } catch (PplException | OutOfMemoryError e) {
      throw e;
    } catch (IOException | RuntimeException | Error e) {
      throw new PplException(Status.NOT_SERIALIZABLE, "cannot serialize " + what + ": " + e, e);
    }
    return bytes.contents();
  }

  /** Reads the value in the rest of a heap buffer. */
  static Object read(ByteBuffer from, ClassLoader loader, String what) {
    InputStream bytes =
        new ByteArrayInputStream(
            from.array(), from.arrayOffset() + from.position(), from.remaining());
    try (ObjectInputStream in = new ObjectStreams.Input(bytes, loader)) {
      return in.readObject();
    } catch (PplException e) {
      throw e;
    } catch (IOException
        | ClassNotFoundException
        | RuntimeException
        | LinkageError
        | StackOverflowError e) {
      throw unreadable(what, e);
    }
  }

  static PplException unreadable(String what, Throwable cause) {
    return new PplException(
        Status.NOT_SERIALIZABLE,
        "cannot read back "
            + what
            + ": "
            + cause
            + "; both JVMs need the same classes, and each must be able to deserialize",
        cause);
  }

  static PplException tooLarge(String what) {
    return new PplException(
        Status.LIMIT_EXCEEDED,
        what + " takes more than 256 MiB; put the data in shared memory and pass its handle");
  }

  private static String remedy(NotSerializableException e) {
    if (String.valueOf(e.getMessage()).contains("$$Lambda")) {
      return "declare the lambda as a dev.ppl.Task or Job, or cast it to (its type & Serializable)";
    }
    if (String.valueOf(e.getMessage()).startsWith("dev.ppl.core.tasks.")) {
      return "a pool or loop stays in the JVM that made it, so let the task create its own";
    }
    return "implement Serializable, mark the field transient, or create the object where it is used"
        + " (a lambda that uses an instance field or method captures all of this)";
  }

  private static final class LimitedBuffer extends ByteArrayOutputStream {
    private final String what;

    LimitedBuffer(String what) {
      super(512);
      this.what = what;
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
      if (length > MAX_BYTES - count) {
        throw tooLarge(what);
      }
      if (length > buf.length - count) {
        // Plain doubling would take 512 MiB for the largest value.
        buf = Arrays.copyOf(buf, Math.min(MAX_BYTES, Math.max(count + length, 2 * buf.length)));
      }
      super.write(bytes, offset, length);
    }

    ByteBuffer contents() {
      return ByteBuffer.wrap(buf, 0, count);
    }
  }
}
