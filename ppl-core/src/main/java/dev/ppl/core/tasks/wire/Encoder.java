package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.view.View;
import java.io.IOException;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Encodes one value; see {@link Tag} for the format. */
final class Encoder {
  /**
   * A deeper value is left to Java serialization. So is a cycle, which is deeper than any limit.
   */
  private static final int MAX_DEPTH = 48;

  private static final Class<?> SHORT_LIST = List.of(0).getClass();
  private static final Class<?> LIST = List.of().getClass();

  private final Wire wire;
  private final Message out;
  private @Nullable ObjectNumbers objects;

  /** The shapes that this value has described itself, for want of room in a table. */
  private @Nullable List<Shape> described;

  Encoder(Wire wire, Message out) {
    this.wire = wire;
    this.out = out;
  }

  void encode(@Nullable Object value) throws IOException, ReflectiveOperationException {
    int start = out.size();
    if (!tryWrite(value, 0)) {
      out.truncate(start);
      described = null;
      serialize(requireNonNull(value));
    }
  }

  private void serialize(Object value) throws IOException, ReflectiveOperationException {
    Shape shape = wire.shapeOf(value);
    if (shape.kind == Shape.LAMBDA) {
      out.putByte(Tag.SERIALIZED_CAPTURES);
      writeShape(shape);
      ObjectStreams.write(wire, shape.parts(value), out);
    } else {
      out.putByte(Tag.SERIALIZED);
      ObjectStreams.write(wire, value, out);
    }
  }

  /** Returns false if the value has no direct encoding. */
  private boolean tryWrite(@Nullable Object value, int depth)
      throws IOException, ReflectiveOperationException {
    if (value == null) {
      out.putByte(Tag.NULL);
      return true;
    } else if (tryWriteBox(value)) {
      return true;
    }
    int number = objects == null ? ObjectNumbers.NONE : objects.find(value);
    if (number != ObjectNumbers.NONE) {
      out.putByte(Tag.REFERENCE);
      out.putInt(number);
      return true;
    } else if (depth > MAX_DEPTH || !tryWriteObject(value, depth)) {
      return false;
    }
    // Nothing follows the outermost object, so it needs no number.
    if (depth > 0) {
      if (objects == null) {
        objects = new ObjectNumbers();
      }
      objects.add(value);
    }
    return true;
  }

  private boolean tryWriteBox(Object value) {
    if (value instanceof Integer number) {
      out.putByte(Tag.INT);
      out.putInt(number);
    } else if (value instanceof Long number) {
      out.putByte(Tag.LONG);
      out.putLong(number);
    } else if (value instanceof Double number) {
      out.putByte(Tag.DOUBLE);
      out.putLong(Double.doubleToRawLongBits(number));
    } else if (value instanceof Float number) {
      out.putByte(Tag.FLOAT);
      out.putInt(Float.floatToRawIntBits(number));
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

  private boolean tryWriteObject(Object value, int depth)
      throws IOException, ReflectiveOperationException {
    if (value instanceof String text) {
      return tryWriteText(text);
    }
    Class<?> type = value.getClass();
    byte letter = type.isArray() ? PrimitiveArrays.letterOf(value) : PrimitiveArrays.NONE;
    if (letter != PrimitiveArrays.NONE) {
      int length = Array.getLength(value);
      out.putByte(Tag.PRIMITIVE_ARRAY);
      out.putByte(letter);
      out.putInt(length);
      out.putElements(value, PrimitiveArrays.bytes(letter, length));
      return true;
    } else if (type == ArrayList.class || type == SHORT_LIST || type == LIST) {
      out.putByte(
          type == ArrayList.class
              ? Tag.ARRAY_LIST
              : type == LIST ? Tag.IMMUTABLE_LIST : Tag.SHORT_IMMUTABLE_LIST);
      return tryWriteAll(((List<?>) value).toArray(), depth);
    }
    Shape shape = wire.shapeOf(value);
    if (shape.kind == Shape.VIEW) {
      out.putByte(Tag.VIEW);
      out.putBlock(wire.views.encode((View) value, shape, wire));
      return true;
    }
    return tryWriteParts(value, shape, depth);
  }

  /** Writes an object, or what stands in for it, as its shape and its parts. */
  private boolean tryWriteParts(Object value, Shape shape, int depth)
      throws IOException, ReflectiveOperationException {
    if (shape.kind == Shape.REPLACED) {
      return tryWriteObject(shape.replace(value), depth);
    } else if (shape.kind == Shape.OPAQUE) {
      return false;
    }
    out.putByte(Tag.OBJECT);
    writeShape(shape);
    return tryWriteAll(shape.parts(value), depth);
  }

  private boolean tryWriteAll(@Nullable Object[] values, int depth)
      throws IOException, ReflectiveOperationException {
    out.putInt(values.length);
    for (Object value : values) {
      if (!tryWrite(value, depth + 1)) {
        return false;
      }
    }
    return true;
  }

  private boolean tryWriteText(String text) {
    int start = out.size();
    out.putByte(Tag.LATIN1);
    out.putInt(text.length());
    if (out.tryPutLatin1(text)) {
      return true;
    }
    out.truncate(start);
    if (text.length() > Message.MAX_BYTES / 4) {
      return false; // It may still fit as the UTF-8 of Java serialization.
    }
    out.putByte(Tag.UTF16);
    out.putInt(text.length());
    out.putElements(text.toCharArray(), (long) Character.BYTES * text.length());
    return true;
  }

  /**
   * Writes the shape's number in the table, or else 0 and its number in this value, with the
   * description if it is new.
   */
  private void writeShape(Shape shape) {
    out.putShort(shape.id);
    if (shape.id == DescriptionTable.NO_ID) {
      if (described == null) {
        described = new ArrayList<>();
      }
      int number = described.indexOf(shape);
      out.putInt(number);
      if (number < 0) {
        described.add(shape);
        out.putBlock(shape.description);
      }
    }
  }
}
