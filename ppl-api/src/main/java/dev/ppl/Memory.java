package dev.ppl;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;

/**
 * Bytes that processes share, in native byte order. An offset outside it is an {@link
 * IndexOutOfBoundsException}; volatile and atomic access must be aligned to the value's size.
 *
 * <p>Serializing a handle writes a reference, not the bytes. A deserialized handle does not keep
 * its section alive.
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

  /** Returns a view of {@code length} bytes from {@code offset} on. */
  Memory slice(long offset, long length);

  /** Returns a direct view in native order. Past 2 GiB, {@link #slice} first. */
  ByteBuffer asByteBuffer();

  /** Returns the address of the first byte in this process, for native code. Valid until closed. */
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
