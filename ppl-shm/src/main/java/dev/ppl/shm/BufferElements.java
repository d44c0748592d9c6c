package dev.ppl.shm;

import java.nio.Buffer;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;
import java.nio.LongBuffer;

/**
 * Reads and writes the elements of a direct buffer in native order, for a caller that has checked
 * the index, and that the buffer is writable. Where it can, it leaves out the buffer's own checks:
 * Java 17 cannot tell that they repeat the caller's, and with both a loop is too large to unroll.
 */
public final class BufferElements {
  private static final boolean IS_DIRECT = UnsafeAccess.KNOWS_ADDRESSES;

  /** Whether the accessors check the index themselves, so that the caller need not. */
  public static final boolean CHECK_INDEXES = !IS_DIRECT;

  private BufferElements() {}

  /**
   * Loads the classes that the accessors of direct buffers mention but never use. HotSpot does not
   * inline a method whose signature has a class that is not loaded, and does not compile the caller
   * again later. Without this, a loop that happens to be compiled early stays 14 times slower, and
   * a compare-and-set keeps a call.
   */
  static void prepareForInlining() {
    String name =
        Runtime.version().feature() < 19
            ? "jdk.internal.misc.ScopedMemoryAccess$Scope"
            : "jdk.internal.foreign.MemorySessionImpl";
    try {
      Class.forName(name, false, null);
      if (!UnsafeAccess.IS_AVAILABLE) {
        Class.forName("java.lang.foreign.MemorySegment", false, null);
      }
    } catch (ClassNotFoundException anotherJdk) {
      // Only speed depends on it.
    }
  }

  /** Returns the address to pass with a buffer. */
  public static long addressOf(Buffer buffer) {
    return UnsafeAccess.addressOf(buffer);
  }

  /** Reads a double. */
  public static double get(DoubleBuffer buffer, long address, int index) {
    return IS_DIRECT
        ? UnsafeAccess.getDouble(buffer, address + ((long) index << 3))
        : buffer.get(index);
  }

  /** Writes a double. */
  public static void set(DoubleBuffer buffer, long address, int index, double value) {
    if (IS_DIRECT) {
      UnsafeAccess.setDouble(buffer, address + ((long) index << 3), value);
    } else {
      buffer.put(index, value);
    }
  }

  /** Reads a float. */
  public static float get(FloatBuffer buffer, long address, int index) {
    return IS_DIRECT
        ? UnsafeAccess.getFloat(buffer, address + ((long) index << 2))
        : buffer.get(index);
  }

  /** Writes a float. */
  public static void set(FloatBuffer buffer, long address, int index, float value) {
    if (IS_DIRECT) {
      UnsafeAccess.setFloat(buffer, address + ((long) index << 2), value);
    } else {
      buffer.put(index, value);
    }
  }

  /** Reads a long. */
  public static long get(LongBuffer buffer, long address, int index) {
    return IS_DIRECT
        ? UnsafeAccess.getLong(buffer, address + ((long) index << 3))
        : buffer.get(index);
  }

  /** Writes a long. */
  public static void set(LongBuffer buffer, long address, int index, long value) {
    if (IS_DIRECT) {
      UnsafeAccess.setLong(buffer, address + ((long) index << 3), value);
    } else {
      buffer.put(index, value);
    }
  }

  /** Reads an int. */
  public static int get(IntBuffer buffer, long address, int index) {
    return IS_DIRECT
        ? UnsafeAccess.getInt(buffer, address + ((long) index << 2))
        : buffer.get(index);
  }

  /** Writes an int. */
  public static void set(IntBuffer buffer, long address, int index, int value) {
    if (IS_DIRECT) {
      UnsafeAccess.setInt(buffer, address + ((long) index << 2), value);
    } else {
      buffer.put(index, value);
    }
  }
}
