package dev.ppl.chronicle;

import dev.ppl.core.view.Lease;
import dev.ppl.core.view.MemoryView;
import java.nio.BufferOverflowException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Objects;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.bytes.BytesUtil;
import net.openhft.chronicle.bytes.PointerBytesStore;
import net.openhft.chronicle.bytes.RandomDataInput;
import net.openhft.chronicle.bytes.internal.AbstractBytesStore;
import org.jspecify.annotations.Nullable;

/**
 * A Chronicle store over a memory, which checks the bounds and the lease at every access.
 *
 * <p>Given a native store, or one that says it is direct memory, Chronicle takes its address and
 * works on that, in dozens of methods and often unchecked. This store is neither, so Chronicle can
 * reach the bytes only through the methods here.
 */
@SuppressWarnings("unchecked") // Chronicle's classes inherit methods with raw types.
final class LeasedStore extends AbstractBytesStore<LeasedStore, Void> {
  /** What Chronicle may write for a number, apart from the zeroes that its exponent adds. */
  private static final int LONGEST_NUMBER = 21; // -9223372036854775807.

  private final MemoryView memory;

  /** Keeps the address of {@link #raw} mapped, even after a close. */
  private final Lease lease;

  private final PointerBytesStore raw;
  private final long size;

  LeasedStore(MemoryView memory) {
    super(false);
    this.memory = memory;
    lease = memory.lease();
    size = memory.size();
    raw = BytesStore.wrap(memory.address(), size);
  }

  private boolean isOutside(long offset, long length) {
    return (offset | length) < 0 || length > size - offset;
  }

  private long readable(long offset, long length) {
    lease.checkOpen();
    if (isOutside(offset, length)) {
      throw new BufferUnderflowException();
    }
    return offset;
  }

  private long writable(long offset, long length) {
    lease.checkWritable();
    if (isOutside(offset, length)) {
      throw new BufferOverflowException();
    }
    return offset;
  }

  private LeasedStore written() {
    lease.checkStillMapped();
    return this;
  }

  @Override
  public Bytes<Void> bytesForWrite() {
    return new LeasedBytes(this, lease, 0, size);
  }

  @Override
  public boolean isDirectMemory() {
    return false;
  }

  @Override
  public boolean sharedMemory() {
    return true;
  }

  @Override
  public long capacity() {
    return size;
  }

  @Override
  public @Nullable Void underlyingObject() {
    return null;
  }

  @Override
  protected void performRelease() {}

  @Override
  public byte readByte(long offset) {
    byte value = raw.readByte(readable(offset, Byte.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public short readShort(long offset) {
    short value = raw.readShort(readable(offset, Short.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public int readInt(long offset) {
    int value = raw.readInt(readable(offset, Integer.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public long readLong(long offset) {
    long value = raw.readLong(readable(offset, Long.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public float readFloat(long offset) {
    float value = raw.readFloat(readable(offset, Float.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public double readDouble(long offset) {
    double value = raw.readDouble(readable(offset, Double.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public byte readVolatileByte(long offset) {
    byte value = raw.readVolatileByte(readable(offset, Byte.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public short readVolatileShort(long offset) {
    short value = raw.readVolatileShort(readable(offset, Short.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public int readVolatileInt(long offset) {
    int value = raw.readVolatileInt(readable(offset, Integer.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public long readVolatileLong(long offset) {
    long value = raw.readVolatileLong(readable(offset, Long.BYTES));
    lease.checkStillMapped();
    return value;
  }

  @Override
  public LeasedStore writeByte(long offset, byte value) {
    raw.writeByte(writable(offset, Byte.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeShort(long offset, short value) {
    raw.writeShort(writable(offset, Short.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeInt(long offset, int value) {
    raw.writeInt(writable(offset, Integer.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeLong(long offset, long value) {
    raw.writeLong(writable(offset, Long.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeFloat(long offset, float value) {
    raw.writeFloat(writable(offset, Float.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeDouble(long offset, double value) {
    raw.writeDouble(writable(offset, Double.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeOrderedInt(long offset, int value) {
    raw.writeOrderedInt(writable(offset, Integer.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeOrderedLong(long offset, long value) {
    raw.writeOrderedLong(writable(offset, Long.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeVolatileByte(long offset, byte value) {
    raw.writeVolatileByte(writable(offset, Byte.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeVolatileShort(long offset, short value) {
    raw.writeVolatileShort(writable(offset, Short.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeVolatileInt(long offset, int value) {
    raw.writeVolatileInt(writable(offset, Integer.BYTES), value);
    return written();
  }

  @Override
  public LeasedStore writeVolatileLong(long offset, long value) {
    raw.writeVolatileLong(writable(offset, Long.BYTES), value);
    return written();
  }

  @Override
  public boolean compareAndSwapInt(long offset, int expected, int value) {
    boolean swapped = raw.compareAndSwapInt(writable(offset, Integer.BYTES), expected, value);
    lease.checkStillMapped();
    return swapped;
  }

  @Override
  public boolean compareAndSwapLong(long offset, long expected, long value) {
    boolean swapped = raw.compareAndSwapLong(writable(offset, Long.BYTES), expected, value);
    lease.checkStillMapped();
    return swapped;
  }

  @Override
  public void testAndSetInt(long offset, int expected, int value) {
    raw.testAndSetInt(writable(offset, Integer.BYTES), expected, value);
    lease.checkStillMapped();
  }

  @Override
  public long read(long offset, byte[] into, int start, int length) {
    int count = (int) Math.min(length, size - readable(offset, 0));
    Objects.checkFromIndexSize(start, count, into.length);
    raw.read(offset, into, start, count);
    lease.checkStillMapped();
    return count;
  }

  @Override
  public LeasedStore write(long offset, byte[] from, int start, int length) {
    Objects.checkFromIndexSize(start, length, from.length);
    raw.write(writable(offset, length), from, start, length);
    return written();
  }

  @Override
  public void write(long offset, ByteBuffer from, int start, int length) {
    memory.slice(writable(offset, length), length).asByteBuffer().put(0, from, start, length);
    lease.checkStillMapped();
  }

  @Override
  public LeasedStore write(long offset, RandomDataInput from, long start, long length) {
    writable(offset, length);
    if (from instanceof BytesStore<?, ?> bytes && bytes.bytesStore() instanceof LeasedStore other) {
      raw.write(offset, other.raw, other.readable(start, length), length);
      other.lease.checkStillMapped();
    } else if (length > from.realCapacity() - start) {
      throw new BufferUnderflowException();
    } else {
      raw.write(offset, from, start, length);
    }
    return written();
  }

  @Override
  public long write8bit(long offset, BytesStore<?, ?> from) {
    long length = from.readRemaining();
    writable(offset, BytesUtil.stopBitLength(length) + length);
    long text = BytesUtil.writeStopBit(this, offset, length);
    write(text, from, from.readPosition(), length);
    return text + length;
  }

  @Override
  public long write8bit(long offset, String from, int start, int length) {
    Objects.checkFromIndexSize(start, length, from.length());
    writable(offset, (long) BytesUtil.stopBitLength(length) + length);
    long end = raw.write8bit(offset, from, start, length);
    lease.checkStillMapped();
    return end;
  }

  @Override
  public long appendAndReturnLength(
      long offset, boolean negative, long mantissa, int exponent, boolean appendZero) {
    writable(offset, LONGEST_NUMBER + Math.abs((long) exponent) + (negative && appendZero ? 1 : 0));
    long length = raw.appendAndReturnLength(offset, negative, mantissa, exponent, appendZero);
    lease.checkStillMapped();
    return length;
  }

  @Override
  public LeasedStore zeroOut(long start, long end) {
    lease.checkWritable();
    raw.zeroOut(Math.min(start, size), end); // It clips the rest itself.
    return written();
  }

  @Override
  public void move(long from, long to, long length) {
    writable(to, length);
    raw.move(readable(from, length), to, length);
    lease.checkStillMapped();
  }

  @Override
  public long hash(long length) {
    return hash(0, length);
  }

  /** Hashes as Chronicle hashes direct memory, which differs from how it hashes any other. */
  long hash(long offset, long length) {
    long hash = BytesStore.wrap(raw.addressForRead(readable(offset, length)), length).hash(length);
    lease.checkStillMapped();
    return hash;
  }

  @Override
  public BytesStore<LeasedStore, Void> copy() {
    lease.checkOpen();
    BytesStore<?, Void> copy = raw.copy();
    lease.checkStillMapped();
    return (BytesStore<LeasedStore, Void>) copy;
  }

  @Override
  public void nativeRead(long offset, long address, long length) {
    raw.nativeRead(readable(offset, length), address, length);
    lease.checkStillMapped();
  }

  @Override
  public void nativeWrite(long address, long offset, long length) {
    raw.nativeWrite(address, writable(offset, length), length);
    lease.checkStillMapped();
  }

  @Override
  public long addressForRead(long offset) {
    return raw.addressForRead(readable(offset, 0));
  }

  @Override
  public long addressForWrite(long offset) {
    return raw.addressForWrite(writable(offset, 0));
  }

  @Override
  public long addressForWritePosition() {
    return addressForWrite(0);
  }

  @Override
  public String toUtf8String() {
    return textIfOpen(super.toUtf8String(), lease);
  }

  @Override
  public String to8bitString() {
    return textIfOpen(super.to8bitString(), lease);
  }

  /** Chronicle returns a failure's description as if it were the text that it could not read. */
  static String textIfOpen(String text, Lease lease) {
    lease.checkOpen();
    return text;
  }

  @Override
  public String toString() {
    return super.to8bitString();
  }
}
