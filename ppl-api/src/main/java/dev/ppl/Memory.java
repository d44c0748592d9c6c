package dev.ppl;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;

/**
 * A range of bytes that processes share: a {@linkplain SharedMemory section}, a {@link Zone}'s
 * block, or a slice of either. Offsets count bytes, and values are in the machine's byte order.
 *
 * <pre>{@code
 * Memory record = Ppl.createSharedMemory("result", 16);
 * record.setDouble(8, 3.14);
 * record.setIntVolatile(0, 1); // publishes the double
 *
 * if (record.getIntVolatile(0) == 1) { // in another participant
 *   System.out.println(record.getDouble(8));
 * }
 * }</pre>
 *
 * <p>Serializing a {@code Memory} writes a reference and not the bytes, so a task that captures one
 * shares them. The copy does not keep the section alive. Deserializing it fails with {@link
 * Status#NO_SUCH_SECTION} once the section is gone, and with {@link Status#NO_SUCH_APPLICATION}
 * outside its application.
 *
 * <p>Every access may throw:
 *
 * <ul>
 *   <li>{@code IndexOutOfBoundsException}, if it reaches outside this memory;
 *   <li>{@code IllegalArgumentException}, if it is volatile or atomic and is not aligned to the
 *       value's size, counted from the start of the section;
 *   <li>{@link PplException} with {@link Status#READ_ONLY}, if it writes through a read-only
 *       handle;
 *   <li>{@link PplException} with {@link Status#CLOSED} once the section's handle is closed, or
 *       with {@link Status#NO_SUCH_ELEMENT} once the block's zone is deleted.
 * </ul>
 *
 * <p><b>Memory consistency.</b> Volatile and atomic methods order memory as a {@code volatile}
 * field does, in all processes. The other methods are plain reads and writes, which need those
 * methods, an {@link Element}, a {@link Team} or a task's start and end to order them.
 *
 * <p><b>After a death.</b> What the dead participant wrote stays. A value of several words, or a
 * bulk copy, may be half written.
 */
public interface Memory extends Serializable {
  /** Returns the size in bytes. */
  long size();

  /** Reads the byte at a byte offset. */
  byte getByte(long offset);

  /** Writes the byte at a byte offset. */
  void setByte(long offset, byte value);

  /** Reads the short at a byte offset. */
  short getShort(long offset);

  /** Writes the short at a byte offset. */
  void setShort(long offset, short value);

  /** Reads the int at a byte offset. */
  int getInt(long offset);

  /** Writes the int at a byte offset. */
  void setInt(long offset, int value);

  /** Reads the long at a byte offset. */
  long getLong(long offset);

  /** Writes the long at a byte offset. */
  void setLong(long offset, long value);

  /** Reads the float at a byte offset. */
  float getFloat(long offset);

  /** Writes the float at a byte offset. */
  void setFloat(long offset, float value);

  /** Reads the double at a byte offset. */
  double getDouble(long offset);

  /** Writes the double at a byte offset. */
  void setDouble(long offset, double value);

  /** Reads the int as a volatile variable is read. */
  int getIntVolatile(long offset);

  /** Writes the int as a volatile variable is written. */
  void setIntVolatile(long offset, int value);

  /** Atomically sets the int if it is {@code expected}, and tells whether it was. */
  boolean compareAndSetInt(long offset, int expected, int value);

  /** Atomically adds to the int, and returns its previous value. */
  int getAndAddInt(long offset, int delta);

  /** Reads the long as a volatile variable is read. */
  long getLongVolatile(long offset);

  /** Writes the long as a volatile variable is written. */
  void setLongVolatile(long offset, long value);

  /** Atomically sets the long if it is {@code expected}, and tells whether it was. */
  boolean compareAndSetLong(long offset, long expected, long value);

  /** Atomically adds to the long, and returns its previous value. */
  long getAndAddLong(long offset, long delta);

  /** Fills {@code into} with the bytes from {@code offset} on. */
  void getBytes(long offset, byte[] into);

  /** Copies {@code count} bytes from {@code offset} on to {@code into}, at index {@code start}. */
  default void getBytes(long offset, byte[] into, int start, int count) {
    Objects.checkFromIndexSize(start, count, into.length);
    byte[] part = new byte[count];
    getBytes(offset, part);
    System.arraycopy(part, 0, into, start, count);
  }

  /** Writes all of {@code from} at {@code offset}. */
  void setBytes(long offset, byte[] from);

  /**
   * Writes {@code count} bytes of {@code from}, starting at index {@code start}, at {@code offset}.
   */
  default void setBytes(long offset, byte[] from, int start, int count) {
    Objects.checkFromIndexSize(start, count, from.length);
    setBytes(offset, Arrays.copyOfRange(from, start, start + count));
  }

  /**
   * Returns a view of {@code length} bytes from {@code offset} on, which shares them with this
   * memory.
   *
   * @throws IndexOutOfBoundsException if the range is not within this memory
   */
  Memory slice(long offset, long length);

  /**
   * Returns a direct buffer over these bytes, in the machine's byte order. It is read-only if this
   * memory is. After the section is closed the buffer does no harm, but may show zeroes and lose
   * writes.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if this memory has 2 GiB or more; take
   *     a {@link #slice} first
   */
  ByteBuffer asByteBuffer();

  /**
   * Returns the address of the first byte, for native code. It differs between processes, and is
   * valid until the section's handle is closed.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if the portable back end cannot tell
   *     the address, as for a section of 2 GiB or more
   */
  long address();

  /** Returns a view as ints, as many as fit. */
  IntArray asInts();

  /** Returns a view as longs, as many as fit. */
  LongArray asLongs();

  /** Returns a view as floats, as many as fit. */
  FloatArray asFloats();

  /** Returns a view as doubles, as many as fit. */
  DoubleArray asDoubles();
}
