package dev.ppl.core.tasks.wire;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Bytes that are being put together for another JVM.
 *
 * <p>A large array is only referred to until the message is copied to its destination, so that it
 * is copied once.
 */
public final class Message {
  /** The order of all numbers in messages, which may leave the machine. */
  public static final ByteOrder ORDER = ByteOrder.LITTLE_ENDIAN;

  /** 256 MiB of data, and room for what describes it. */
  static final int MAX_BYTES = (256 << 20) + (64 << 10);

  private static final int INITIAL_BYTES = 48;
  private static final int KEPT_BYTES = 128 * 1024;
  private static final int LARGE_ARRAY_BYTES = 8192;

  /** An array whose elements belong before the byte at a position. */
  private record LargeArray(int position, Object array, int bytes) {}

  /** Thrown when the message would grow past {@link #MAX_BYTES}. */
  static final class TooLargeException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private byte[] bytes = new byte[INITIAL_BYTES];
  private int position;
  private @Nullable List<LargeArray> largeArrays;
  private int largeBytes;

  /** Returns the length so far. */
  public int size() {
    return position + largeBytes;
  }

  /** Appends a byte. */
  public void putByte(int value) {
    reserve(1);
    bytes[position++] = (byte) value;
  }

  /** Appends the low 16 bits of a number. */
  public void putShort(int value) {
    reserve(Short.BYTES);
    bytes[position] = (byte) value;
    bytes[position + 1] = (byte) (value >> 8);
    position += Short.BYTES;
  }

  /** Appends an int. */
  public void putInt(int value) {
    reserve(Integer.BYTES);
    setInt(position, value);
    position += Integer.BYTES;
  }

  /** Overwrites an int that comes before any array. */
  public void setInt(int offset, int value) {
    byte[] out = bytes;
    out[offset + 3] = (byte) (value >> 24); // first, so that one range check serves all four
    out[offset + 2] = (byte) (value >> 16);
    out[offset + 1] = (byte) (value >> 8);
    out[offset] = (byte) value;
  }

  /** Appends a long. */
  public void putLong(long value) {
    reserve(Long.BYTES);
    int at = position;
    setInt(at + Integer.BYTES, (int) (value >> 32));
    setInt(at, (int) value);
    position = at + Long.BYTES;
  }

  /** Appends a length and that many bytes, which the caller must not change any more. */
  public void putBlock(byte[] block) {
    putInt(block.length);
    putElements(block, block.length);
  }

  /** Appends the elements of an array of primitives, which take this many bytes. */
  void putElements(Object array, long count) {
    if (count > MAX_BYTES - size()) {
      throw new TooLargeException();
    } else if (count >= LARGE_ARRAY_BYTES) {
      if (largeArrays == null) {
        largeArrays = new ArrayList<>();
      }
      largeArrays.add(new LargeArray(position, array, (int) count));
      largeBytes += (int) count;
      return;
    }
    reserve((int) count);
    if (array instanceof byte[] plain) {
      System.arraycopy(plain, 0, bytes, position, plain.length);
    } else {
      PrimitiveArrays.write(array, ByteBuffer.wrap(bytes).order(ORDER).position(position));
    }
    position += (int) count;
  }

  /** Appends a tag and an int. */
  void putTagged(byte tag, int value) {
    reserve(1 + Integer.BYTES);
    int at = position;
    setInt(at + 1, value);
    bytes[at] = tag;
    position = at + 1 + Integer.BYTES;
  }

  /**
   * Appends a tag, a length and a byte for each character, or nothing if one needs more; tells
   * which.
   */
  boolean tryPutLatin1(byte tag, String text) {
    int length = text.length();
    int start = position;
    putTagged(tag, length);
    reserve(length);
    byte[] out = bytes;
    int at = position;
    for (int i = 0; i < length; i++) {
      char character = text.charAt(i);
      if (character > 0xFF) {
        position = start;
        return false;
      }
      out[at + i] = (byte) character;
    }
    position = at + length;
    return true;
  }

  /** Cuts the message back to an earlier {@link #size}. */
  public void truncate(int size) {
    List<LargeArray> arrays = largeArrays;
    while (arrays != null
        && largeBytes > 0
        && arrays.get(arrays.size() - 1).position() + largeBytes > size) {
      largeBytes -= arrays.remove(arrays.size() - 1).bytes();
    }
    position = size - largeBytes;
  }

  /** Empties the message for another use, and lets go of its array if that has grown large. */
  public void clear() {
    position = 0;
    largeBytes = 0;
    largeArrays = null;
    if (bytes.length > KEPT_BYTES) {
      bytes = new byte[INITIAL_BYTES];
    }
  }

  /** Copies the message into a buffer that has the {@link #ORDER}. */
  public void copyTo(ByteBuffer out) {
    int copied = 0;
    if (largeArrays != null) {
      for (LargeArray large : largeArrays) {
        out.put(bytes, copied, large.position() - copied);
        PrimitiveArrays.write(large.array(), out);
        copied = large.position();
      }
    }
    out.put(bytes, copied, position - copied);
  }

  /**
   * Returns the message's own array, whose first {@link #size} bytes are the message. It no longer
   * depends on any other array.
   */
  public byte[] flatten() {
    if (largeBytes > 0) {
      bytes = toArray();
      position = bytes.length;
      largeArrays = null;
      largeBytes = 0;
    }
    return bytes;
  }

  /** Returns a copy of the message. */
  public byte[] toArray() {
    if (largeBytes == 0) {
      return Arrays.copyOf(bytes, position);
    }
    byte[] all = new byte[size()];
    copyTo(ByteBuffer.wrap(all).order(ORDER));
    return all;
  }

  private void reserve(int count) {
    if (count > bytes.length - position) {
      grow(count);
    }
  }

  private void grow(int count) {
    if (count > MAX_BYTES - size()) {
      throw new TooLargeException();
    }
    bytes =
        Arrays.copyOf(
            bytes, Math.min(MAX_BYTES, Math.max(position + count, 2 * bytes.length + 64)));
  }
}
