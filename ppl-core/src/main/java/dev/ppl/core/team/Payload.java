package dev.ppl.core.team;

import dev.ppl.Codec;
import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.Serializable;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The bytes in which a value travels between members. */
final class Payload {
  /** What a member sends for null, and when it is not the root of a broadcast. */
  static final byte[] EMPTY = {};

  // The commonest values skip Java serialization, whose streams begin with none of these bytes.
  private static final byte INTEGER = 'I';
  private static final byte LONG = 'J';
  private static final byte DOUBLE = 'D';

  private Payload() {}

  static byte[] encode(@Nullable Object value) {
    if (value == null) {
      return EMPTY;
    }
    if (value instanceof Integer number) {
      return tagged(INTEGER, number);
    }
    if (value instanceof Long number) {
      return tagged(LONG, number);
    }
    if (value instanceof Double number) {
      return tagged(DOUBLE, Double.doubleToRawLongBits(number));
    }
    if (value instanceof Serializable serializable) {
      return Codec.serializable(Serializable.class).encode(serializable);
    }
    throw new PplException(
        Status.NOT_SERIALIZABLE,
        "cannot send a " + value.getClass().getName() + " to a team; make it Serializable");
  }

  private static byte[] tagged(byte tag, long bits) {
    byte[] bytes = new byte[1 + Long.BYTES];
    ByteBuffer.wrap(bytes).put(tag).putLong(bits);
    return bytes;
  }

  static @Nullable Object decode(byte[] bytes) {
    if (bytes.length == 0) {
      return null;
    }
    return switch (bytes[0]) {
      case INTEGER -> Integer.valueOf((int) bits(bytes));
      case LONG -> Long.valueOf(bits(bytes));
      case DOUBLE -> Double.valueOf(Double.longBitsToDouble(bits(bytes)));
      default -> Codec.serializable(Serializable.class).decode(bytes);
    };
  }

  private static long bits(byte[] bytes) {
    return ByteBuffer.wrap(bytes).getLong(1);
  }
}
