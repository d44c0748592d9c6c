package dev.ppl.shm;

import java.nio.Buffer;

/** Finds a direct buffer's address by whichever means this JDK allows without flag or warning. */
final class BufferAddress {
  private BufferAddress() {}

  static long of(Buffer buffer) {
    try {
      long address = UnsafeAccess.addressOf(buffer);
      return address != 0 ? address : fromSegment(buffer);
    } catch (ReflectiveOperationException | RuntimeException refused) {
      throw new UnsupportedOperationException("this JVM does not tell a buffer's address", refused);
    }
  }

  private static long fromSegment(Buffer buffer) throws ReflectiveOperationException {
    Class<?> segments = Class.forName("java.lang.foreign.MemorySegment");
    Object segment = segments.getMethod("ofBuffer", Buffer.class).invoke(null, buffer);
    return (long) segments.getMethod("address").invoke(segment);
  }
}
