package dev.ppl.shm;

import static java.lang.ref.Reference.reachabilityFence;

import java.lang.reflect.Field;
import java.nio.Buffer;
import java.nio.MappedByteBuffer;
import org.jspecify.annotations.Nullable;
import sun.misc.Unsafe;

/**
 * Reads and writes by address with {@code sun.misc.Unsafe}, on the JDKs that allow it without a
 * warning. A {@code ByteBuffer}'s own checks cost several times as much as the access, and the JIT
 * compiler must repeat them after every fence.
 *
 * <p>The caller checks the address. It also passes an {@code owner}, which is kept reachable during
 * the access so that the memory cannot be unmapped meanwhile.
 */
@SuppressWarnings({
  "removal",
  "deprecation",
  "NullAway", // UNSAFE is used only if IS_AVAILABLE
  "ReachabilityFenceUsage" // the accesses throw nothing
})
final class UnsafeAccess {
  private static final int FIRST_THAT_WARNS = 23;
  private static final @Nullable Unsafe UNSAFE = find();

  static final boolean IS_AVAILABLE = UNSAFE != null;

  private static final long ADDRESS = IS_AVAILABLE ? addressField() : 0;
  static final boolean KNOWS_ADDRESSES = ADDRESS != 0;

  private UnsafeAccess() {}

  private static @Nullable Unsafe find() {
    if (Runtime.version().feature() >= FIRST_THAT_WARNS) {
      return null;
    }
    try {
      Field instance = Unsafe.class.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      return (Unsafe) instance.get(null);
    } catch (ReflectiveOperationException | RuntimeException | LinkageError refused) {
      return null;
    }
  }

  private static long addressField() {
    try {
      return UNSAFE.objectFieldOffset(Buffer.class.getDeclaredField("address"));
    } catch (NoSuchFieldException anotherJvm) {
      return 0;
    }
  }

  /** Returns a direct buffer's address, or 0 if Unsafe cannot tell it. */
  static long addressOf(Buffer buffer) {
    return ADDRESS == 0 ? 0 : UNSAFE.getLong(buffer, ADDRESS);
  }

  /** Unmaps a buffer that nothing else refers to. */
  static void unmap(MappedByteBuffer buffer) {
    UNSAFE.invokeCleaner(buffer);
  }

  static void copyIn(Object owner, long address, byte[] from, int start, int count) {
    UNSAFE.copyMemory(from, (long) Unsafe.ARRAY_BYTE_BASE_OFFSET + start, null, address, count);
    reachabilityFence(owner);
  }

  static void copyOut(Object owner, long address, byte[] into, int start, int count) {
    UNSAFE.copyMemory(null, address, into, (long) Unsafe.ARRAY_BYTE_BASE_OFFSET + start, count);
    reachabilityFence(owner);
  }

  static long getLong(Object owner, long address) {
    long result = UNSAFE.getLong(address);
    reachabilityFence(owner);
    return result;
  }

  static void setLong(Object owner, long address, long value) {
    UNSAFE.putLong(address, value);
    reachabilityFence(owner);
  }

  static double getDouble(Object owner, long address) {
    double result = UNSAFE.getDouble(address);
    reachabilityFence(owner);
    return result;
  }

  static void setDouble(Object owner, long address, double value) {
    UNSAFE.putDouble(address, value);
    reachabilityFence(owner);
  }

  static float getFloat(Object owner, long address) {
    float result = UNSAFE.getFloat(address);
    reachabilityFence(owner);
    return result;
  }

  static void setFloat(Object owner, long address, float value) {
    UNSAFE.putFloat(address, value);
    reachabilityFence(owner);
  }

  static int getInt(Object owner, long address) {
    int result = UNSAFE.getInt(address);
    reachabilityFence(owner);
    return result;
  }

  static void setInt(Object owner, long address, int value) {
    UNSAFE.putInt(address, value);
    reachabilityFence(owner);
  }

  static long getLongVolatile(Object owner, long address) {
    long result = UNSAFE.getLongVolatile(null, address);
    reachabilityFence(owner);
    return result;
  }

  static int getIntVolatile(Object owner, long address) {
    int result = UNSAFE.getIntVolatile(null, address);
    reachabilityFence(owner);
    return result;
  }

  static void setIntVolatile(Object owner, long address, int value) {
    UNSAFE.putIntVolatile(null, address, value);
    reachabilityFence(owner);
  }

  static boolean compareAndSetInt(Object owner, long address, int expected, int value) {
    boolean result = UNSAFE.compareAndSwapInt(null, address, expected, value);
    reachabilityFence(owner);
    return result;
  }

  static void setLongVolatile(Object owner, long address, long value) {
    UNSAFE.putLongVolatile(null, address, value);
    reachabilityFence(owner);
  }

  static void setLongRelease(Object owner, long address, long value) {
    UNSAFE.putOrderedLong(null, address, value);
    reachabilityFence(owner);
  }

  static boolean compareAndSetLong(Object owner, long address, long expected, long value) {
    boolean result = UNSAFE.compareAndSwapLong(null, address, expected, value);
    reachabilityFence(owner);
    return result;
  }

  static long getAndAddLong(Object owner, long address, long delta) {
    long result = UNSAFE.getAndAddLong(null, address, delta);
    reachabilityFence(owner);
    return result;
  }

  static int getAndAddInt(Object owner, long address, int delta) {
    int result = UNSAFE.getAndAddInt(null, address, delta);
    reachabilityFence(owner);
    return result;
  }

  static long compareAndExchangeLong(Object owner, long address, long expected, long value) {
    while (!compareAndSetLong(owner, address, expected, value)) {
      long found = getLongVolatile(owner, address);
      if (found != expected) {
        return found;
      }
    }
    return expected;
  }

  static long getAndMaskLong(Object owner, long address, long keep, long set) {
    long found;
    do {
      found = getLongVolatile(owner, address);
    } while (!compareAndSetLong(owner, address, found, (found & keep) | set));
    return found;
  }

  static int getAndMaskInt(Object owner, long address, int keep, int set) {
    int found;
    do {
      found = getIntVolatile(owner, address);
    } while (!UNSAFE.compareAndSwapInt(null, address, found, (found & keep) | set));
    reachabilityFence(owner);
    return found;
  }
}
