package dev.ppl.core.view;

import dev.ppl.DoubleArray;
import dev.ppl.FloatArray;
import dev.ppl.IntArray;
import dev.ppl.LongArray;
import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.SharedDoubles;
import dev.ppl.SharedFloats;
import dev.ppl.SharedInts;
import dev.ppl.SharedLongs;
import dev.ppl.Status;
import dev.ppl.shm.Region;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * A range of a lease's region. A read checks the lease after loading the value, and a write both
 * before and after storing it. A retired region may read as zeroes, but it is retired only after
 * its leases are closed, so if the lease is still open the access was to the real bytes.
 */
public class MemoryView implements Memory, View {
  private static final long serialVersionUID = 1;

  private final transient Lease lease;
  private final transient Region region;
  private final transient long start;
  private final transient long size;

  /** Makes a view of {@code length} bytes, from an offset in the lease's region. */
  public MemoryView(Lease lease, long offset, long length) {
    this.lease = lease;
    region = lease.region();
    start = Objects.checkFromIndexSize(offset, length, region.length());
    size = length;
  }

  /** Returns what this view belongs to. */
  @Override
  public final Lease lease() {
    return lease;
  }

  final long start() {
    return start;
  }

  /** Checks a range, and returns its offset in the region. */
  protected final long at(long offset, long length) {
    if ((offset | length) < 0 || length > size - offset) {
      throw outside(offset, length);
    }
    return start + offset;
  }

  private IndexOutOfBoundsException outside(long offset, long length) {
    lease.checkOpen();
    return new IndexOutOfBoundsException(
        length + " bytes at offset " + offset + " are outside the " + this);
  }

  private long aligned(long offset, int width) {
    long at = at(offset, width);
    if ((at & (width - 1)) != 0) {
      throw misaligned(offset, width);
    }
    return at;
  }

  private IllegalArgumentException misaligned(long offset, int width) {
    return new IllegalArgumentException(
        "atomic access at offset "
            + offset
            + " of the "
            + this
            + " must be aligned to "
            + width
            + " bytes, but is "
            + (start + offset) % width
            + " past that");
  }

  private long writable(long at) {
    lease.checkWritable();
    return at;
  }

  final void afterRead() {
    VarHandle.acquireFence();
    lease.checkOpen();
  }

  @Override
  public final long size() {
    return size;
  }

  @Override
  public final byte getByte(long offset) {
    byte found = region.getByte(at(offset, Byte.BYTES));
    afterRead();
    return found;
  }

  @Override
  public final void setByte(long offset, byte value) {
    region.setByte(writable(at(offset, Byte.BYTES)), value);
    lease.checkStillMapped();
  }

  @Override
  public final short getShort(long offset) {
    short found = region.getShort(at(offset, Short.BYTES));
    afterRead();
    return found;
  }

  @Override
  public final void setShort(long offset, short value) {
    region.setShort(writable(at(offset, Short.BYTES)), value);
    lease.checkStillMapped();
  }

  @Override
  public final int getInt(long offset) {
    int found = region.getInt(at(offset, Integer.BYTES));
    afterRead();
    return found;
  }

  @Override
  public final void setInt(long offset, int value) {
    region.setInt(writable(at(offset, Integer.BYTES)), value);
    lease.checkStillMapped();
  }

  @Override
  public final long getLong(long offset) {
    long found = region.getLong(at(offset, Long.BYTES));
    afterRead();
    return found;
  }

  @Override
  public final void setLong(long offset, long value) {
    region.setLong(writable(at(offset, Long.BYTES)), value);
    lease.checkStillMapped();
  }

  @Override
  public final float getFloat(long offset) {
    return Float.intBitsToFloat(getInt(offset));
  }

  @Override
  public final void setFloat(long offset, float value) {
    setInt(offset, Float.floatToRawIntBits(value));
  }

  @Override
  public final double getDouble(long offset) {
    return Double.longBitsToDouble(getLong(offset));
  }

  @Override
  public final void setDouble(long offset, double value) {
    setLong(offset, Double.doubleToRawLongBits(value));
  }

  @Override
  public final int getIntVolatile(long offset) {
    int found = region.getIntVolatile(aligned(offset, Integer.BYTES));
    afterRead();
    return found;
  }

  @Override
  public final void setIntVolatile(long offset, int value) {
    region.setIntVolatile(writable(aligned(offset, Integer.BYTES)), value);
    lease.checkStillMapped();
  }

  @Override
  public final boolean compareAndSetInt(long offset, int expected, int value) {
    boolean swapped =
        region.compareAndSetInt(writable(aligned(offset, Integer.BYTES)), expected, value);
    afterRead();
    return swapped;
  }

  @Override
  public final int getAndAddInt(long offset, int delta) {
    int found = region.getAndAddInt(writable(aligned(offset, Integer.BYTES)), delta);
    afterRead();
    return found;
  }

  @Override
  public final long getLongVolatile(long offset) {
    long found = region.getLongVolatile(aligned(offset, Long.BYTES));
    afterRead();
    return found;
  }

  @Override
  public final void setLongVolatile(long offset, long value) {
    region.setLongVolatile(writable(aligned(offset, Long.BYTES)), value);
    lease.checkStillMapped();
  }

  @Override
  public final boolean compareAndSetLong(long offset, long expected, long value) {
    boolean swapped =
        region.compareAndSetLong(writable(aligned(offset, Long.BYTES)), expected, value);
    afterRead();
    return swapped;
  }

  @Override
  public final long getAndAddLong(long offset, long delta) {
    long found = region.getAndAddLong(writable(aligned(offset, Long.BYTES)), delta);
    afterRead();
    return found;
  }

  @Override
  public final void getBytes(long offset, byte[] into) {
    getBytes(offset, into, 0, into.length);
  }

  @Override
  public final void getBytes(long offset, byte[] into, int start, int count) {
    Objects.checkFromIndexSize(start, count, into.length);
    lease.checkOpen();
    region.getBytes(at(offset, count), into, start, count);
    afterRead();
  }

  @Override
  public final void setBytes(long offset, byte[] from) {
    setBytes(offset, from, 0, from.length);
  }

  @Override
  public final void setBytes(long offset, byte[] from, int start, int count) {
    Objects.checkFromIndexSize(start, count, from.length);
    region.setBytes(writable(at(offset, count)), from, start, count);
    lease.checkStillMapped();
  }

  @Override
  public final MemoryView slice(long offset, long length) {
    lease.checkOpen();
    return new MemoryView(lease, at(offset, length), length);
  }

  @Override
  public final ByteBuffer asByteBuffer() {
    lease.checkOpen();
    if (size > Integer.MAX_VALUE) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          "a ByteBuffer cannot hold the " + this + "; take a slice of less than 2 GiB first");
    }
    ByteBuffer buffer = lease.buffer(start, (int) size);
    return lease.isReadOnly() ? buffer.asReadOnlyBuffer().order(buffer.order()) : buffer;
  }

  @Override
  public final long address() {
    lease.checkOpen();
    try {
      return region.address() + start;
    } catch (UnsupportedOperationException unknown) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          "cannot tell the address of "
              + lease.description()
              + ": "
              + unknown.getMessage()
              + "; use asByteBuffer() on a slice",
          unknown);
    }
  }

  @Override
  public final IntArray asInts() {
    return new IntView(this, false);
  }

  @Override
  public final LongArray asLongs() {
    return new LongView(this, false);
  }

  @Override
  public final FloatArray asFloats() {
    return new FloatView(this, false);
  }

  @Override
  public final DoubleArray asDoubles() {
    return new DoubleView(this, false);
  }

  /** Returns an array whose {@code close} closes this, which must be a section's handle. */
  public final SharedDoubles asOwningDoubles() {
    return new DoubleView(this, true);
  }

  /** Returns an array whose {@code close} closes this, which must be a section's handle. */
  public final SharedFloats asOwningFloats() {
    return new FloatView(this, true);
  }

  /** Returns an array whose {@code close} closes this, which must be a section's handle. */
  public final SharedLongs asOwningLongs() {
    return new LongView(this, true);
  }

  /** Returns an array whose {@code close} closes this, which must be a section's handle. */
  public final SharedInts asOwningInts() {
    return new IntView(this, true);
  }

  @Override
  public String toString() {
    return size + " bytes of " + lease.description();
  }

  /** Returns the reference that is serialized in place of the bytes. */
  protected Object writeReplace() {
    lease.checkOpen();
    return lease.reference(start, size);
  }
}
