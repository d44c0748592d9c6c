package dev.ppl.shm;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A range of a {@link Region} as an array of longs, for paths on which every instruction counts. An
 * index needs no test for its alignment or its window. The quickest users extend it, because
 * compiled code follows every reference anew after each fence.
 *
 * <p>The accessors are those of the region. They call it if it is too long for one buffer, or if a
 * subclass of it observes its writes. An index out of range gives an {@link
 * IndexOutOfBoundsException}.
 */
public class Words {
  /** The bits of an index whose offset in bytes still fits in an int. */
  private static final int INDEX_BITS = 28;

  /** With this many turns of a loop, HotSpot compiles a method at its 128th call, not its 256th. */
  private static final int TURNS_FOR_EARLY_COMPILING = 2_500;

  /** Threads race on it, harmlessly. */
  private static int turns;

  private final Region region;
  private final long start;
  private final int count;

  // The ways around the region. Each is null or 0 where accesses must not take it.
  private final @Nullable ByteBuffer bytes;
  private final @Nullable LongBuffer longs;
  private final long address;
  private final int addressable;

  /** Covers so many longs from an offset, which must be a multiple of 8. */
  public Words(Region region, long start, int count) {
    Objects.checkFromIndexSize(start, (long) count * Long.BYTES, region.length());
    this.region = region;
    this.start = start;
    this.count = count;
    bytes = region.shortcut() == null ? null : region.view(start, count * Long.BYTES);
    longs = Region.USES_FENCES && bytes != null ? bytes.asLongBuffer() : null;
    address = bytes == null || bytes.isReadOnly() ? 0 : UnsafeAccess.addressOf(bytes);
    addressable = address == 0 ? 0 : count;
  }

  private boolean isAddressable(int index) {
    return UnsafeAccess.IS_AVAILABLE && index >= 0 && index < addressable;
  }

  private long address(int index) {
    return address + (long) index * Long.BYTES;
  }

  private long offset(int index) {
    return start + (long) Objects.checkIndex(index, count) * Long.BYTES;
  }

  /** Like {@link Region#getLong}. */
  protected final long get(int index) {
    LongBuffer longs = this.longs;
    if (Region.USES_FENCES && longs != null) {
      return longs.get(index);
    }
    return isAddressable(index)
        ? UnsafeAccess.getLong(this, address(index))
        : region.getLong(offset(index));
  }

  /**
   * Like {@link Region#getLongVolatile}. It stays within the 35 bytes that C1 inlines, or a new JVM
   * would call it often enough to compile it twice.
   */
  public final long getVolatile(int index) {
    if (Region.USES_FENCES && longs != null) {
      long value = longs.get(index);
      VarHandle.acquireFence();
      return value;
    }
    return getVolatileWithoutFence(index);
  }

  private long getVolatileWithoutFence(int index) {
    return isAddressable(index)
        ? UnsafeAccess.getLongVolatile(this, address(index))
        : region.getLongVolatile(offset(index));
  }

  /** Like {@link Region#setLong}. */
  protected final void set(int index, long value) {
    LongBuffer longs = this.longs;
    if (Region.USES_FENCES && longs != null) {
      longs.put(index, value);
    } else if (isAddressable(index)) {
      UnsafeAccess.setLong(this, address(index), value);
    } else {
      region.setLong(offset(index), value);
    }
  }

  /** Like {@link Region#setLongRelease}. */
  public final void setRelease(int index, long value) {
    LongBuffer longs = this.longs;
    if (Region.USES_FENCES && longs != null) {
      VarHandle.releaseFence();
      longs.put(index, value);
    } else if (isAddressable(index)) {
      UnsafeAccess.setLongRelease(this, address(index), value);
    } else {
      region.setLongRelease(offset(index), value);
    }
  }

  /** Like {@link Region#setLongVolatile}. */
  protected final void setVolatile(int index, long value) {
    LongBuffer longs = this.longs;
    if (Region.USES_FENCES && longs != null) {
      VarHandle.releaseFence();
      longs.put(index, value);
      try {
        VarHandle.fullFence();
      } catch (StackOverflowError afterTheWrite) {
        Region.fence = true; // Callers rely on a write that was made not throwing.
      }
    } else if (isAddressable(index)) {
      UnsafeAccess.setLongVolatile(this, address(index), value);
    } else {
      region.setLongVolatile(offset(index), value);
    }
  }

  /** Like {@link Region#compareAndSetLong}. */
  public final boolean compareAndSet(int index, long expected, long value) {
    ByteBuffer bytes = this.bytes;
    if (!UnsafeAccess.IS_AVAILABLE && bytes != null) {
      // Only the first call loops. This method is then compiled before the JDK's methods that it
      // inlines, which would otherwise each be compiled first: about 3 ms of a new JVM's time.
      while (turns < TURNS_FOR_EARLY_COMPILING) {
        turns++;
      }
      return Region.Handles.LONGS.compareAndSet(bytes, inBuffer(index), expected, value);
    }
    return compareAndSetWithoutHandle(index, expected, value);
  }

  private boolean compareAndSetWithoutHandle(int index, long expected, long value) {
    return isAddressable(index)
        ? UnsafeAccess.compareAndSetLong(this, address(index), expected, value)
        : region.compareAndSetLong(offset(index), expected, value);
  }

  /** Copies bytes in from a range within a buffer's limit. Its position stays. */
  protected final void copyIn(int index, ByteBuffer from, int position, int size) {
    ByteBuffer bytes = this.bytes;
    if (isShortAndAddressable(index, size) && from.hasArray()) {
      UnsafeAccess.copyIn(this, address(index), from.array(), inArray(from, position, size), size);
    } else if (!UnsafeAccess.IS_AVAILABLE && bytes != null && from.hasArray()) {
      bytes.put(inBuffer(index), from.array(), from.arrayOffset() + position, size);
    } else {
      region.setBytes(offset(index, size), from, position, size);
    }
  }

  /** Copies bytes out to a range within a buffer's limit. Its position stays. */
  protected final void copyOut(int index, ByteBuffer into, int position, int size) {
    ByteBuffer bytes = this.bytes;
    if (isShortAndAddressable(index, size) && into.hasArray()) {
      UnsafeAccess.copyOut(this, address(index), into.array(), inArray(into, position, size), size);
    } else if (!UnsafeAccess.IS_AVAILABLE && bytes != null && into.hasArray()) {
      bytes.get(inBuffer(index), into.array(), into.arrayOffset() + position, size);
    } else {
      region.getBytes(offset(index, size), into, position, size);
    }
  }

  /** Spares a short copy the region's checks. Near the end it says no, whatever the size. */
  private boolean isShortAndAddressable(int index, int size) {
    return UnsafeAccess.IS_AVAILABLE
        && index >= 0
        && index <= addressable - Region.LONGEST_DIRECT_COPY / Long.BYTES
        && size <= Region.LONGEST_DIRECT_COPY;
  }

  private static int inArray(ByteBuffer buffer, int position, int size) {
    return Objects.checkFromIndexSize(buffer.arrayOffset() + position, size, buffer.array().length);
  }

  private long offset(int index, int size) {
    return start
        + Objects.checkFromIndexSize((long) index * Long.BYTES, size, (long) count * Long.BYTES);
  }

  /** Returns an index in bytes, or -1, which a buffer refuses, if that would overflow. */
  private static int inBuffer(int index) {
    return index >>> INDEX_BITS == 0 ? index * Long.BYTES : -1;
  }
}
