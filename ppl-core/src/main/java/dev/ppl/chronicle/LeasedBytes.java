package dev.ppl.chronicle;

import dev.ppl.core.view.Lease;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.VanillaBytes;

/** Adds the lease's checks to Chronicle's own. A write to a read-only page would crash the JVM. */
@SuppressWarnings("unchecked") // Chronicle's classes inherit methods with raw types.
final class LeasedBytes extends VanillaBytes<Void> {
  private final Lease lease;

  LeasedBytes(LeasedStore store, Lease lease) {
    super(store, 0, store.capacity());
    this.lease = lease;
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
    writeCheckOffset(0, capacity);
  }

  @Override
  public void move(long from, long to, long length) {
    writeCheckOffset(to, length);
    readCheckOffset(from, length, true);
    super.move(from, to, length);
  }

  @Override
  public long appendAndReturnLength(
      long position, boolean negative, long mantissa, int exponent, boolean appendZero) {
    writeCheckOffset(position, 1);
    return super.appendAndReturnLength(position, negative, mantissa, exponent, appendZero);
  }

  @Override
  public Bytes<Void> zeroOut(long start, long end) {
    lease.checkWritable();
    return super.zeroOut(start, end);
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
