package dev.ppl.core.tasks.wire;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * A few values as bytes. Boxed primitives, short strings and the common primitive arrays are
 * written directly. If there is anything else, all go through Java serialization together, so that
 * what they share stays shared.
 */
public final class Values {
  private static final byte DIRECT = 0;
  private static final byte SERIALIZED = 1;

  private static final int NOT_DIRECT = -1;

  /** Longer text is more compact in the UTF-8 of Java serialization. */
  private static final int MAX_DIRECT_CHARS = 4096;

  private Values() {}

  /**
   * Returns the values in a new heap buffer.
   *
   * @param what names the values in an error message
   * @throws PplException {@code NOT_SERIALIZABLE} or {@code LIMIT_EXCEEDED}
   */
  public static ByteBuffer encode(@Nullable Object[] values, String what) {
    long size = 1 + Integer.BYTES;
    for (int i = 0; i < values.length; i++) {
      long bytes = directSize(values[i]);
      if (bytes == NOT_DIRECT || isRepeatedArray(values, i)) {
        return Serialization.write(SERIALIZED, values, what);
      }
      size += 1 + bytes;
    }
    if (size > Serialization.MAX_BYTES) {
      throw Serialization.tooLarge(what);
    }
    ByteBuffer out = ByteBuffer.allocate((int) size).put(DIRECT).putInt(values.length);
    for (Object value : values) {
      put(out, value);
    }
    return out.flip();
  }

  /** Reads what {@link #encode} wrote from the rest of a heap buffer. */
  public static @Nullable Object[] decode(ByteBuffer in, ClassLoader loader, String what) {
    if (in.get() == SERIALIZED) {
      return (Object[]) Serialization.read(in, loader, what);
    }
    @Nullable Object[] values = new Object[in.getInt()];
    for (int i = 0; i < values.length; i++) {
      values[i] = get(in);
    }
    return values;
  }

  /** Returns a copy of a buffer's remaining bytes. */
  public static byte[] toArray(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    return bytes;
  }

  private static boolean isRepeatedArray(@Nullable Object[] values, int index) {
    Object value = values[index];
    if (value != null && value.getClass().isArray()) {
      for (int i = 0; i < index; i++) {
        if (values[i] == value) {
          return true;
        }
      }
    }
    return false;
  }

  /** Returns the most that {@link #put} writes after the tag. */
  private static long directSize(@Nullable Object value) {
    if (value == null
        || value instanceof Integer
        || value instanceof Long
        || value instanceof Double
        || value instanceof Boolean
        || value instanceof Float
        || value instanceof Character
        || value instanceof Short
        || value instanceof Byte) {
      return Long.BYTES;
    } else if (value instanceof String text && text.length() <= MAX_DIRECT_CHARS) {
      return Integer.BYTES + (long) Character.BYTES * text.length();
    } else if (value instanceof byte[] array) {
      return Integer.BYTES + (long) array.length;
    } else if (value instanceof int[] array) {
      return Integer.BYTES + (long) Integer.BYTES * array.length;
    } else if (value instanceof long[] array) {
      return Integer.BYTES + (long) Long.BYTES * array.length;
    } else if (value instanceof double[] array) {
      return Integer.BYTES + (long) Double.BYTES * array.length;
    }
    return NOT_DIRECT;
  }

  /** Tags are the JVM's descriptor letters, in lower case for arrays; N is null and T is text. */
  private static void put(ByteBuffer out, @Nullable Object value) {
    if (value == null) {
      out.put((byte) 'N');
    } else if (value instanceof Integer number) {
      out.put((byte) 'I').putInt(number);
    } else if (value instanceof Long number) {
      out.put((byte) 'J').putLong(number);
    } else if (value instanceof Double number) {
      out.put((byte) 'D').putDouble(number);
    } else if (value instanceof Boolean truth) {
      out.put((byte) 'Z').put((byte) (truth ? 1 : 0));
    } else if (value instanceof Float number) {
      out.put((byte) 'F').putFloat(number);
    } else if (value instanceof Character character) {
      out.put((byte) 'C').putChar(character);
    } else if (value instanceof Short number) {
      out.put((byte) 'S').putShort(number);
    } else if (value instanceof Byte number) {
      out.put((byte) 'B').put(number);
    } else if (value instanceof String text) {
      out.put((byte) 'T').putInt(text.length());
      take(out, text.length() * Character.BYTES).asCharBuffer().put(text);
    } else if (value instanceof byte[] array) {
      out.put((byte) 'b').putInt(array.length).put(array);
    } else if (value instanceof int[] array) {
      out.put((byte) 'i').putInt(array.length);
      take(out, array.length * Integer.BYTES).asIntBuffer().put(array);
    } else if (value instanceof long[] array) {
      out.put((byte) 'j').putInt(array.length);
      take(out, array.length * Long.BYTES).asLongBuffer().put(array);
    } else {
      double[] array = (double[]) value;
      out.put((byte) 'd').putInt(array.length);
      take(out, array.length * Double.BYTES).asDoubleBuffer().put(array);
    }
  }

  private static @Nullable Object get(ByteBuffer in) {
    byte tag = in.get();
    return switch (tag) {
      case 'N' -> null;
      case 'I' -> in.getInt();
      case 'J' -> in.getLong();
      case 'D' -> in.getDouble();
      case 'Z' -> in.get() != 0;
      case 'F' -> in.getFloat();
      case 'C' -> in.getChar();
      case 'S' -> in.getShort();
      case 'B' -> in.get();
      case 'T' -> take(in, in.getInt() * Character.BYTES).asCharBuffer().toString();
      case 'b' -> toArray(take(in, in.getInt()));
      case 'i' -> {
        int[] array = new int[in.getInt()];
        take(in, array.length * Integer.BYTES).asIntBuffer().get(array);
        yield array;
      }
      case 'j' -> {
        long[] array = new long[in.getInt()];
        take(in, array.length * Long.BYTES).asLongBuffer().get(array);
        yield array;
      }
      case 'd' -> {
        double[] array = new double[in.getInt()];
        take(in, array.length * Double.BYTES).asDoubleBuffer().get(array);
        yield array;
      }
      default ->
          throw new PplException(Status.DAMAGED, "a task's message has the unknown tag " + tag);
    };
  }

  /** Returns a view of the next bytes, and steps over them. */
  static ByteBuffer take(ByteBuffer buffer, int bytes) {
    ByteBuffer view = buffer.slice(buffer.position(), bytes).order(ByteOrder.nativeOrder());
    buffer.position(buffer.position() + bytes);
    return view;
  }
}
