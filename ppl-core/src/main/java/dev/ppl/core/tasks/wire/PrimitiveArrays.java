package dev.ppl.core.tasks.wire;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;

/**
 * Copies arrays of primitives to and from buffers in bulk. A type is named by its descriptor
 * letter.
 */
final class PrimitiveArrays {
  /** The letter for anything else, which includes {@code boolean[]}. */
  static final byte NONE = 0;

  private PrimitiveArrays() {}

  static byte letterOf(Object value) {
    if (value instanceof byte[]) {
      return 'B';
    } else if (value instanceof double[]) {
      return 'D';
    } else if (value instanceof int[]) {
      return 'I';
    } else if (value instanceof long[]) {
      return 'J';
    } else if (value instanceof float[]) {
      return 'F';
    } else if (value instanceof short[]) {
      return 'S';
    }
    return value instanceof char[] ? (byte) 'C' : NONE;
  }

  static long bytes(byte letter, int length) {
    return (long) length
        * switch (letter) {
          case 'B' -> Byte.BYTES;
          case 'S', 'C' -> Short.BYTES;
          case 'I', 'F' -> Integer.BYTES;
          default -> Long.BYTES;
        };
  }

  static void write(Object array, ByteBuffer out) {
    byte letter = letterOf(array);
    switch (letter) {
      case 'B' -> out.put(out.position(), (byte[]) array);
      case 'D' -> out.asDoubleBuffer().put((double[]) array);
      case 'I' -> out.asIntBuffer().put((int[]) array);
      case 'J' -> out.asLongBuffer().put((long[]) array);
      case 'F' -> out.asFloatBuffer().put((float[]) array);
      case 'S' -> out.asShortBuffer().put((short[]) array);
      default -> out.asCharBuffer().put((char[]) array);
    }
    out.position(out.position() + (int) bytes(letter, Array.getLength(array)));
  }

  static Object read(byte letter, int length, ByteBuffer in) {
    Object array =
        switch (letter) {
          case 'B' -> new byte[length];
          case 'D' -> new double[length];
          case 'I' -> new int[length];
          case 'J' -> new long[length];
          case 'F' -> new float[length];
          case 'S' -> new short[length];
          default -> new char[length];
        };
    switch (letter) {
      case 'B' -> in.get(in.position(), (byte[]) array);
      case 'D' -> in.asDoubleBuffer().get((double[]) array);
      case 'I' -> in.asIntBuffer().get((int[]) array);
      case 'J' -> in.asLongBuffer().get((long[]) array);
      case 'F' -> in.asFloatBuffer().get((float[]) array);
      case 'S' -> in.asShortBuffer().get((short[]) array);
      default -> in.asCharBuffer().get((char[]) array);
    }
    in.position(in.position() + (int) bytes(letter, length));
    return array;
  }
}
