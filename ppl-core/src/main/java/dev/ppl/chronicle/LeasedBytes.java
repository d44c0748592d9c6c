package dev.ppl.chronicle;

import dev.ppl.core.view.Lease;
import java.nio.BufferOverflowException;
import java.util.Objects;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.bytes.BytesUtil;
import net.openhft.chronicle.bytes.VanillaBytes;

/**
 * The positions and limits over a {@link LeasedStore}, which is what keeps accesses safe. The
 * checks here make a call fail before it moves a position, and with the lease's own error.
 */
@SuppressWarnings("unchecked") // Chronicle's classes inherit methods with raw types.
final class LeasedBytes extends VanillaBytes<Void> {
  private final Lease lease;
  private final long start;
  private final long end;

  LeasedBytes(LeasedStore store, Lease lease, long start, long end) {
    super(store, start, end);
    this.lease = lease;
    this.start = start;
    this.end = end;
    readPosition = start;
  }

  @Override
  public long start() {
    return start;
  }

  @Override
  public long capacity() {
    return end;
  }

  @Override
  public long realCapacity() {
    return end;
  }

  @Override
  public Bytes<Void> bytesForRead() {
    throwExceptionIfReleased();
    long limit = isClear() ? end : readLimit();
    return new LeasedBytes((LeasedStore) bytesStore, lease, readPosition(), limit)
        .readLimit(readLimit());
  }

  @Override
  protected void readCheckOffset(long offset, long adding, boolean given) {
    lease.checkOpen();
    super.readCheckOffset(offset, adding, given);
  }

  @Override
  public long readRemaining() {
    lease.checkOpen();
    return super.readRemaining();
  }

  @Override
  protected void writeCheckOffset(long offset, long adding) {
    lease.checkWritable();
    super.writeCheckOffset(offset, adding);
  }

  @Override
  protected long prewriteOffsetPositionMoved(long subtracting) {
    lease.checkWritable();
    return super.prewriteOffsetPositionMoved(subtracting);
  }

  @Override
  public void ensureCapacity(long capacity) {
    writeCheckOffset(start, Math.max(capacity - start, 0));
  }

  @Override
  public void write(long position, CharSequence text, int start, int length) {
    Objects.checkFromIndexSize(start, length, text.length());
    writeCheckOffset(position, length); // Chronicle checks at the write position instead.
    for (int i = 0; i < length; i++) {
      bytesStore.writeByte(position + i, (byte) text.charAt(start + i));
    }
  }

  @Override
  public long write8bit(long position, BytesStore<?, ?> text) {
    checkWithLength(position, text.readRemaining());
    return super.write8bit(position, text);
  }

  @Override
  public long write8bit(long position, String text, int start, int length) {
    checkWithLength(position, length);
    return super.write8bit(position, text, start, length);
  }

  /** Chronicle's own check forgets the length that precedes the text. */
  private void checkWithLength(long position, long length) {
    writeCheckOffset(position, BytesUtil.stopBitLength(length) + length);
  }

  @Override
  public VanillaBytes<Void> append(CharSequence text, int start, int end) {
    try {
      return super.append(text, start, end);
    } catch (IndexOutOfBoundsException anyFailure) {
      lease.checkWritable();
      throw anyFailure;
    }
  }

  @Override
  public VanillaBytes<Void> appendUtf8(CharSequence text) {
    try {
      return super.appendUtf8(text);
    } catch (BufferOverflowException anyFailure) {
      lease.checkWritable();
      throw anyFailure;
    }
  }

  @Override
  public String toUtf8String() {
    return LeasedStore.textIfOpen(super.toUtf8String(), lease);
  }

  @Override
  public String to8bitString() {
    return LeasedStore.textIfOpen(super.to8bitString(), lease);
  }

  @Override
  public long hash(long length) {
    return ((LeasedStore) bytesStore).hash(readPosition(), length);
  }

  @Override
  public void nativeRead(long position, long address, long size) {
    // Chronicle calls ensureCapacity, which read-only memory refuses.
    readCheckOffset(position, size, true);
    bytesStore.nativeRead(position, address, size);
  }

  @Override
  public Bytes<Void> unchecked(boolean unchecked) {
    return this;
  }

  @Override
  public boolean sharedMemory() {
    return true;
  }
}
