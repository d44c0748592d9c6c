package dev.ppl.shm;

import java.lang.reflect.Field;
import java.nio.Buffer;

/** Finds a direct buffer's address by whichever means this JDK allows without flag or warning. */
final class BufferAddress {
  private static final int FIRST_WITH_SEGMENTS = 22;

  private BufferAddress() {}

  static long of(Buffer buffer) {
    try {
      return Runtime.version().feature() >= FIRST_WITH_SEGMENTS
          ? fromSegment(buffer)
          : fromField(buffer);
    } catch (ReflectiveOperationException | RuntimeException refused) {
      throw new UnsupportedOperationException("this JVM does not tell a buffer's address", refused);
    }
  }

  private static long fromSegment(Buffer buffer) throws ReflectiveOperationException {
    Class<?> segments = Class.forName("java.lang.foreign.MemorySegment");
    Object segment = segments.getMethod("ofBuffer", Buffer.class).invoke(null, buffer);
    return (long) segments.getMethod("address").invoke(segment);
  }

  private static long fromField(Buffer buffer) throws ReflectiveOperationException {
    Class<?> type = Class.forName("sun.misc.Unsafe");
    Field instance = type.getDeclaredField("theUnsafe");
    instance.setAccessible(true);
    Object unsafe = instance.get(null);
    Field address = Buffer.class.getDeclaredField("address");
    Object offset = type.getMethod("objectFieldOffset", Field.class).invoke(unsafe, address);
    return (long)
        type.getMethod("getLong", Object.class, long.class).invoke(unsafe, buffer, offset);
  }
}
