package dev.ppl.core.tasks.wire;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Encodes and decodes null and the boxed primitives, the commonest values. */
final class Boxes {
  private Boxes() {}

  /** Returns false, having written nothing, for any other value. */
  static boolean tryWrite(Message out, @Nullable Object value) {
    if (value == null) {
      out.putByte(Tag.NULL);
    } else if (value instanceof Integer number) {
      out.putTagged(Tag.INT, number);
    } else if (value instanceof Long number) {
      out.putByte(Tag.LONG);
      out.putLong(number);
    } else if (value instanceof Double number) {
      out.putByte(Tag.DOUBLE);
      out.putLong(Double.doubleToRawLongBits(number));
    } else if (value instanceof Float number) {
      out.putTagged(Tag.FLOAT, Float.floatToRawIntBits(number));
    } else if (value instanceof Boolean truth) {
      out.putByte(Tag.BOOLEAN);
      out.putByte(truth ? 1 : 0);
    } else if (value instanceof Character character) {
      out.putByte(Tag.CHAR);
      out.putShort(character);
    } else if (value instanceof Short number) {
      out.putByte(Tag.SHORT);
      out.putShort(number);
    } else if (value instanceof Byte number) {
      out.putByte(Tag.BYTE);
      out.putByte(number);
    } else {
      return false;
    }
    return true;
  }

  static boolean isBox(byte tag) {
    return tag >= Tag.NULL && tag <= Tag.BYTE;
  }

  /** Reads what follows a tag for which {@link #isBox} holds. */
  static @Nullable Object read(byte tag, ByteBuffer in) {
    return switch (tag) {
      case Tag.INT -> in.getInt();
      case Tag.LONG -> in.getLong();
      case Tag.DOUBLE -> in.getDouble();
      case Tag.FLOAT -> in.getFloat();
      case Tag.BOOLEAN -> in.get() != 0;
      case Tag.CHAR -> in.getChar();
      case Tag.SHORT -> in.getShort();
      case Tag.BYTE -> in.get();
      default -> null;
    };
  }
}
