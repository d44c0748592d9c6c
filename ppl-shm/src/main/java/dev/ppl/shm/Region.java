package dev.ppl.shm;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Mapped memory with 64-bit offsets, in native byte order. An accessor's name gives its ordering;
 * one without is plain. Ordered accessors need aligned offsets.
 *
 * <p>Every write to shared memory passes through this class if it is subclassed, so a test can stop
 * a participant at any write. Production code loads no subclass, and the calls are inlined.
 */
public class Region {
  /**
   * Initialized by the first region that {@link UnsafeAccess} does not cover: no sooner, because
   * linking VarHandles slows a JVM's start, and no later, because an access may meet an Error.
   */
  static final class Handles {
    static final VarHandle LONGS =
        MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());
    static final VarHandle INTS =
        MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());
  }

  // A ByteBuffer has int offsets, so the region is covered by several, its windows. One starts at
  // every GiB and overlaps the next, so that no value straddles two.
  private static final int WINDOW_SHIFT = 30;
  private static final int WINDOW_STEP = 1 << WINDOW_SHIFT;
  private static final int WINDOW_OVERLAP = Long.BYTES;

  static final int LONGEST_DIRECT_COPY = 256;

  /** The bits that a positive int may have if it is a multiple of 8. */
  private static final long ALIGNED_INTS = Integer.MAX_VALUE & -Long.BYTES;

  /**
   * Whether longs are read and written through {@link #longs}, and ordered by fences. A VarHandle
   * takes twice the instructions, and much longer to compile. This is for x86-64 alone, where it
   * gives the instructions of a volatile access. On ARM a plain read could overtake an earlier
   * compare-and-set. The accessors repeat their test, since a method would be one more to compile.
   */
  static final boolean USES_FENCES =
      !UnsafeAccess.IS_AVAILABLE
          && ("amd64".equals(System.getProperty("os.arch"))
              || "x86_64".equals(System.getProperty("os.arch")));

  /** The bits that no offset in {@link #longs} has. */
  private static final long NOT_IN_LONGS = ~(WINDOW_STEP - Long.BYTES);

  static {
    BufferElements.prepareForInlining();
  }

  private static volatile boolean hasHandles;

  /** On x86-64 a store to it is a full fence, and needs no stack. */
  @SuppressWarnings("UnusedVariable")
  static volatile boolean fence;

  private final Mapping mapping;
  private final long length;
  private final ByteBuffer first;
  private final ByteBuffer[] windows;

  /** The first window, as longs. */
  private final LongBuffer longs;

  // The first window's address, and how many of its bytes, in whole longs, allow direct access.
  private final long base;
  private final int readable;
  private final int writable;

  /** Whether all of it allows direct access, and no subclass observes that. */
  private final boolean allowsUnchecked;

  Region(Mapping mapping, long length) {
    this.mapping = mapping;
    this.length = length;
    windows = new ByteBuffer[(int) (length >>> WINDOW_SHIFT) + 1];
    for (int i = 0; i < windows.length; i++) {
      long start = (long) i << WINDOW_SHIFT;
      windows[i] =
          mapping.view(start, (int) Math.min(length - start, WINDOW_STEP + WINDOW_OVERLAP));
    }
    first = windows[0];
    longs = first.asLongBuffer();
    base = UnsafeAccess.addressOf(first);
    readable = base == 0 ? 0 : first.capacity() & -Long.BYTES;
    writable = first.isReadOnly() ? 0 : readable;
    allowsUnchecked = writable == length;
  }

  /** Makes a second region over the same memory, for a subclass that observes accesses. */
  protected Region(Region original) {
    mapping = original.mapping;
    length = original.length;
    first = original.first;
    longs = original.longs;
    windows = original.windows;
    base = original.base;
    readable = original.readable;
    writable = original.writable;
    allowsUnchecked = false;
  }

  /** Initializes what a region of some length needs. Call it before mapping, since it may throw. */
  static void prepareFor(long length) {
    boolean allDirect =
        UnsafeAccess.KNOWS_ADDRESSES
            && length <= WINDOW_STEP
            && length % Long.BYTES < Integer.BYTES;
    if (!allDirect && !hasHandles) {
      Headroom.requireStackAndHeap();
      hasHandles = Handles.LONGS != null;
    }
  }

  /**
   * Tells whether {@link UnsafeAccess} may be used: the offset is a multiple of 8 and lies below
   * the limit. The mask rejects a misaligned, negative or huge offset in one instruction, and in
   * none if the offset is a constant.
   */
  private static boolean isDirect(long offset, int limit) {
    return UnsafeAccess.IS_AVAILABLE && (offset & ~ALIGNED_INTS) == 0 && (int) offset < limit;
  }

  /** For a few words, setting up a buffer's bulk copy takes longer than the copy. */
  private static boolean isShortAndDirect(
      long offset, byte[] array, int start, int count, int limit) {
    return UnsafeAccess.IS_AVAILABLE
        && (offset | start | count) >= 0
        && count <= LONGEST_DIRECT_COPY
        && start <= array.length - count
        && offset <= limit - count;
  }

  /** Such a copy needs no loop over the windows, which costs as much as copying a few words. */
  private static boolean isInFirstWindow(long offset, int count) {
    return (offset | count | (offset + count)) >>> WINDOW_SHIFT == 0;
  }

  private ByteBuffer window(long offset) {
    long number = offset >>> WINDOW_SHIFT;
    // A cast alone would drop the top bits of a huge offset, and let it pass for a small one.
    return number == 0 ? first : windows[(int) Math.min(number, Integer.MAX_VALUE)];
  }

  /** It repeats the test of {@link #window}, so that compiled code needs no mask in the first. */
  private static int within(long offset) {
    return offset >>> WINDOW_SHIFT == 0 ? (int) offset : (int) offset & (WINDOW_STEP - 1);
  }

  /** Returns the number of mapped bytes. */
  public final long length() {
    return length;
  }

  /** Reads a byte. */
  public final byte getByte(long offset) {
    return window(offset).get(within(offset));
  }

  /** Writes a byte. */
  public void setByte(long offset, byte value) {
    window(offset).put(within(offset), value);
  }

  /** Reads a short. */
  public final short getShort(long offset) {
    return window(offset).getShort(within(offset));
  }

  /** Writes a short. */
  public void setShort(long offset, short value) {
    window(offset).putShort(within(offset), value);
  }

  /** Reads an int. */
  public final int getInt(long offset) {
    return window(offset).getInt(within(offset));
  }

  /** Writes an int. */
  public void setInt(long offset, int value) {
    window(offset).putInt(within(offset), value);
  }

  /** Reads a long. */
  public final long getLong(long offset) {
    if (USES_FENCES && (offset & NOT_IN_LONGS) == 0) {
      return longs.get((int) offset >>> 3);
    }
    return isDirect(offset, readable)
        ? UnsafeAccess.getLong(this, base + offset)
        : window(offset).getLong(within(offset));
  }

  /** Writes a long. */
  public void setLong(long offset, long value) {
    if (USES_FENCES && (offset & NOT_IN_LONGS) == 0) {
      longs.put((int) offset >>> 3, value);
    } else if (isDirect(offset, writable)) {
      UnsafeAccess.setLong(this, base + offset, value);
    } else {
      window(offset).putLong(within(offset), value);
    }
  }

  /**
   * Like {@link #getLong}, for an offset that the caller knows to be within the region; any other
   * may crash the JVM. Checking every offset takes a fifth of a short operation's time.
   */
  public final long getLongUnchecked(long offset) {
    return UnsafeAccess.IS_AVAILABLE && allowsUnchecked
        ? UnsafeAccess.getLong(this, base + offset)
        : getLong(offset);
  }

  /** Like {@link #setLong}, on the terms of {@link #getLongUnchecked}. */
  public final void setLongUnchecked(long offset, long value) {
    if (UnsafeAccess.IS_AVAILABLE && allowsUnchecked) {
      UnsafeAccess.setLong(this, base + offset, value);
    } else {
      setLong(offset, value);
    }
  }

  /** Like {@link #setLongRelease}, on the terms of {@link #getLongUnchecked}. */
  public final void setLongReleaseUnchecked(long offset, long value) {
    if (UnsafeAccess.IS_AVAILABLE && allowsUnchecked) {
      UnsafeAccess.setLongRelease(this, base + offset, value);
    } else {
      setLongRelease(offset, value);
    }
  }

  /** Reads with volatile ordering. */
  public final int getIntVolatile(long offset) {
    return isDirect(offset & ~4L, readable)
        ? UnsafeAccess.getIntVolatile(this, base + offset)
        : (int) Handles.INTS.getVolatile(window(offset), within(offset));
  }

  /** Writes with volatile ordering. */
  public void setIntVolatile(long offset, int value) {
    if (isDirect(offset & ~4L, writable)) {
      UnsafeAccess.setIntVolatile(this, base + offset, value);
    } else {
      Handles.INTS.setVolatile(window(offset), within(offset), value);
    }
  }

  /** Atomically replaces an expected value, and tells whether it did. */
  public boolean compareAndSetInt(long offset, int expected, int value) {
    return isDirect(offset & ~4L, writable)
        ? UnsafeAccess.compareAndSetInt(this, base + offset, expected, value)
        : Handles.INTS.compareAndSet(window(offset), within(offset), expected, value);
  }

  /** Atomically adds, and returns the earlier value. */
  public int getAndAddInt(long offset, int delta) {
    return addToInt(offset, delta);
  }

  private int addToInt(long offset, int delta) {
    return isDirect(offset & ~4L, writable)
        ? UnsafeAccess.getAndAddInt(this, base + offset, delta)
        : (int) Handles.INTS.getAndAdd(window(offset), within(offset), delta);
  }

  /** Atomically sets bits, and returns the earlier value. */
  public int getAndOrInt(long offset, int bits) {
    return isDirect(offset & ~4L, writable)
        ? UnsafeAccess.getAndMaskInt(this, base + offset, -1, bits)
        : (int) Handles.INTS.getAndBitwiseOr(window(offset), within(offset), bits);
  }

  /** Atomically keeps only the given bits, and returns the earlier value. */
  public int getAndAndInt(long offset, int bits) {
    return isDirect(offset & ~4L, writable)
        ? UnsafeAccess.getAndMaskInt(this, base + offset, bits, 0)
        : (int) Handles.INTS.getAndBitwiseAnd(window(offset), within(offset), bits);
  }

  /** Reads with volatile ordering. */
  public long getLongVolatile(long offset) {
    if (USES_FENCES && (offset & NOT_IN_LONGS) == 0) {
      long value = longs.get((int) offset >>> 3);
      VarHandle.acquireFence();
      return value;
    }
    return isDirect(offset, readable)
        ? UnsafeAccess.getLongVolatile(this, base + offset)
        : (long) Handles.LONGS.getVolatile(window(offset), within(offset));
  }

  /** Writes with volatile ordering. */
  public void setLongVolatile(long offset, long value) {
    if (USES_FENCES && (offset & NOT_IN_LONGS) == 0) {
      VarHandle.releaseFence();
      longs.put((int) offset >>> 3, value);
      try {
        VarHandle.fullFence();
      } catch (StackOverflowError afterTheWrite) {
        fence = true; // Callers rely on a write that was made not throwing.
      }
    } else if (isDirect(offset, writable)) {
      UnsafeAccess.setLongVolatile(this, base + offset, value);
    } else {
      Handles.LONGS.setVolatile(window(offset), within(offset), value);
    }
  }

  /** Writes after every earlier read and write. */
  public void setLongRelease(long offset, long value) {
    if (USES_FENCES && (offset & NOT_IN_LONGS) == 0) {
      VarHandle.releaseFence();
      longs.put((int) offset >>> 3, value);
    } else if (isDirect(offset, writable)) {
      UnsafeAccess.setLongRelease(this, base + offset, value);
    } else {
      Handles.LONGS.setRelease(window(offset), within(offset), value);
    }
  }

  /** Atomically replaces an expected value, and tells whether it did. */
  public boolean compareAndSetLong(long offset, long expected, long value) {
    return isDirect(offset, writable)
        ? UnsafeAccess.compareAndSetLong(this, base + offset, expected, value)
        : Handles.LONGS.compareAndSet(window(offset), within(offset), expected, value);
  }

  /**
   * Like {@link #compareAndSetLong}, for a caller that keeps the region's {@link #shortcut} in a
   * field of its own. It is static so that compiled code need not load the region at all, which
   * saves an uncontended lock a tenth of its time on Java 25.
   */
  public static boolean compareAndSetLong(
      Region region, @Nullable ByteBuffer shortcut, int offset, long expected, long value) {
    return (UnsafeAccess.IS_AVAILABLE || shortcut == null)
        ? region.compareAndSetLong(offset, expected, value)
        : Handles.LONGS.compareAndSet(shortcut, offset, expected, value);
  }

  /** Returns a buffer that has all of the region, or null if accesses must not bypass it. */
  public final @Nullable ByteBuffer shortcut() {
    return getClass() == Region.class && first.capacity() == length ? first : null;
  }

  /** Atomically adds, and returns the earlier value. */
  public long getAndAddLong(long offset, long delta) {
    return isDirect(offset, writable)
        ? UnsafeAccess.getAndAddLong(this, base + offset, delta)
        : (long) Handles.LONGS.getAndAdd(window(offset), within(offset), delta);
  }

  /** Atomically sets bits, and returns the earlier value. */
  public long getAndOrLong(long offset, long bits) {
    return isDirect(offset, writable)
        ? UnsafeAccess.getAndMaskLong(this, base + offset, -1, bits)
        : (long) Handles.LONGS.getAndBitwiseOr(window(offset), within(offset), bits);
  }

  /** Atomically keeps only the given bits, and returns the earlier value. */
  public long getAndAndLong(long offset, long bits) {
    return isDirect(offset, writable)
        ? UnsafeAccess.getAndMaskLong(this, base + offset, bits, 0)
        : (long) Handles.LONGS.getAndBitwiseAnd(window(offset), within(offset), bits);
  }

  /** Atomically replaces an expected value, and returns the value that it found. */
  public long compareAndExchangeLong(long offset, long expected, long value) {
    return isDirect(offset, writable)
        ? UnsafeAccess.compareAndExchangeLong(this, base + offset, expected, value)
        : (long) Handles.LONGS.compareAndExchange(window(offset), within(offset), expected, value);
  }

  /** Copies bytes out to an array. */
  public final void getBytes(long offset, byte[] into, int start, int count) {
    if (isShortAndDirect(offset, into, start, count, readable)) {
      UnsafeAccess.copyOut(this, base + offset, into, start, count);
    } else if (isInFirstWindow(offset, count)) {
      first.get((int) offset, into, start, count);
    } else {
      getThroughWindows(offset, ByteBuffer.wrap(into), start, count);
    }
  }

  /** Copies bytes in from an array. */
  public void setBytes(long offset, byte[] from, int start, int count) {
    copyIn(offset, from, start, count);
  }

  private void copyIn(long offset, byte[] from, int start, int count) {
    if (isShortAndDirect(offset, from, start, count, writable)) {
      UnsafeAccess.copyIn(this, base + offset, from, start, count);
    } else if (isInFirstWindow(offset, count)) {
      first.put((int) offset, from, start, count);
    } else {
      setThroughWindows(offset, ByteBuffer.wrap(from), start, count);
    }
  }

  /** Copies bytes out to a range within a buffer's limit. Its position stays. */
  public final void getBytes(long offset, ByteBuffer into, int start, int count) {
    if (into.hasArray()) {
      getBytes(offset, into.array(), into.arrayOffset() + start, count);
    } else if (isInFirstWindow(offset, count)) {
      into.put(start, first, (int) offset, count);
    } else {
      getThroughWindows(offset, into, start, count);
    }
  }

  private void getThroughWindows(long offset, ByteBuffer into, int start, int count) {
    for (int done = 0; done < count; ) {
      long at = offset + done;
      int part = Math.min(count - done, WINDOW_STEP - within(at));
      into.put(start + done, window(at), within(at), part);
      done += part;
    }
  }

  /** Copies bytes in from a range within a buffer's limit. Its position stays. */
  public void setBytes(long offset, ByteBuffer from, int start, int count) {
    if (from.hasArray()) {
      copyIn(offset, from.array(), from.arrayOffset() + start, count);
    } else if (isInFirstWindow(offset, count)) {
      first.put((int) offset, from, start, count);
    } else {
      setThroughWindows(offset, from, start, count);
    }
  }

  private void setThroughWindows(long offset, ByteBuffer from, int start, int count) {
    for (int done = 0; done < count; ) {
      long at = offset + done;
      int part = Math.min(count - done, WINDOW_STEP - within(at));
      window(at).put(within(at), from, start + done, part);
      done += part;
    }
  }

  /** Sets every byte of a range. */
  public void fill(long offset, long count, byte value) {
    long pattern = (value & 0xFFL) * 0x0101010101010101L;
    long end = offset + count;
    long at = offset;
    for (; at + Long.BYTES <= end; at += Long.BYTES) {
      window(at).putLong(within(at), pattern);
    }
    for (; at < end; at++) {
      window(at).put(within(at), value);
    }
  }

  /**
   * Returns a new direct buffer over a range, in native order. It stays safe to use after {@link
   * #retire}.
   */
  public final ByteBuffer view(long offset, int count) {
    ByteBuffer window = window(offset);
    return count <= window.capacity() - within(offset)
        ? window.slice(within(offset), count).order(ByteOrder.nativeOrder())
        : mapping.view(offset, count);
  }

  /**
   * Returns the address of the first byte in this process.
   *
   * @throws UnsupportedOperationException if the back end cannot tell
   */
  public final long address() {
    return mapping.address();
  }

  /**
   * Sleeps while the int at an offset has the expected value, until a {@link #wake} on one of the
   * channels, an interrupt or the end of the time. It may return early, and may add to the int to
   * end its own sleep. The interrupt flag stays set. A virtual thread should not call it, since it
   * may pin its carrier.
   *
   * @param channels a non-empty bit mask; only a wake-up whose mask shares a bit with it ends the
   *     sleep
   * @param nanos the longest sleep; {@link Long#MAX_VALUE} for no limit
   */
  public void sleep(long offset, int expected, int channels, long nanos) {
    mapping.sleep(this, offset, expected, channels, nanos);
  }

  /** Wakes all who sleep at an offset on any of the channels. Change the int there first. */
  public void wake(long offset, int channels) {
    mapping.wake(offset, channels);
  }

  /**
   * Ends another thread's sleep by incrementing its word and waking it. It bypasses the overridable
   * accessors, because a subclass that observes writes must not run on whichever thread interrupts.
   */
  final void interruptSleep(long offset, int channels) {
    if (!first.isReadOnly()) {
      int unused = addToInt(offset, 1);
    }
    mapping.wake(offset, channels);
  }

  /** Returns once a range is on the storage device. */
  public final void flush(long offset, long count) throws IOException {
    mapping.flush(offset, count);
  }

  /**
   * Moves the memory into huge pages where the system allows that; its contents stay. All of it
   * must be reserved. It takes about as long as writing to it would.
   */
  public final void preferHugePages() {
    mapping.preferHugePages();
  }

  /** Tells whether accesses after {@link #retire} may see zeroes instead of the file. */
  public final boolean losesPagesOnRetiring() {
    return mapping.losesPagesOnRetiring();
  }

  /** Returns the free bytes of the file's file system, or 0 if the back end does not know. */
  public final long freeSpace() {
    return mapping.freeSpace();
  }

  /**
   * Releases the file, at once where the back end can. The addresses stay mapped, so later accesses
   * cannot crash the JVM, but they may see zeroes and may or may not reach the file. Calling it
   * again does nothing.
   */
  public final void retire() {
    mapping.retire();
  }
}
