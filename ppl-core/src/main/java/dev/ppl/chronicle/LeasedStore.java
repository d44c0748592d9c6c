package dev.ppl.chronicle;

import dev.ppl.core.view.Lease;
import dev.ppl.core.view.MemoryView;
import net.openhft.chronicle.bytes.PointerBytesStore;
import net.openhft.chronicle.bytes.VanillaBytes;

/**
 * A Chronicle store over the address of a memory. Its reference to the lease keeps that address
 * mapped, even after a close.
 */
@SuppressWarnings("unchecked") // Chronicle's classes inherit methods with raw types.
final class LeasedStore extends PointerBytesStore {
  private final Lease lease;

  LeasedStore(MemoryView memory) {
    lease = memory.lease();
    set(memory.address(), memory.size());
  }

  @Override
  public VanillaBytes<Void> bytesForWrite() {
    return new LeasedBytes(this, lease);
  }

  @Override
  public long addressForWrite(long offset) {
    lease.checkWritable();
    return super.addressForWrite(offset);
  }
}
