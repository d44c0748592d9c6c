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
  /*
   * This and the Decoder walk a value in a loop. The JIT compiler inlines a recursive walk into itself,
   * and then takes half a second over it, in every JVM of a pool.
   */

  /**
   * A deeper value is left to Java serialization. So is a cycle, which is deeper than any limit.
   */
  private static final int MAX_DEPTH = 48;

  /** An object whose parts are being written. */
  private static final class Composite {
    final @Nullable Composite outer;
    final int depth;
    final Object object;
    final @Nullable Object[] parts;
    int written;

    Composite(@Nullable Composite outer, Object object, @Nullable Object[] parts) {
      this.outer = outer;
      this.object = object;
      this.parts = parts;
      depth = outer == null ? 1 : outer.depth + 1;
    }
  }

  private final Wire wire;
  private final Message out;
  private @Nullable Composite open;
  private @Nullable ObjectNumbers objects;

  /** The shapes that this value has described itself, because there is no table or it is full. */
  private @Nullable List<Shape> described;

  Encoder(Wire wire, Message out) {
    this.wire = wire;
    this.out = out;
  }

  void encode(@Nullable Object value) throws IOException, ReflectiveOperationException {
    int start = out.size();
    if (!tryWrite(value)) {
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
  private boolean tryWrite(@Nullable Object root) throws IOException, ReflectiveOperationException {
    Object value = root;
    while (tryWriteOrBegin(value)) {
      Composite innermost = open;
      while (innermost != null && innermost.written == innermost.parts.length) {
        open = innermost.outer;
        number(innermost.object);
        innermost = open;
      }
      if (innermost == null) {
        return true;
      }
      value = innermost.parts[innermost.written++];
    }
    return false;
  }

  private boolean tryWriteOrBegin(@Nullable Object value)
      throws IOException, ReflectiveOperationException {
    // Strings are common, and need neither the tests for a box nor the look-up of a shape.
    if (value instanceof String text) {
      return tryWriteReference(text) || tryWriteText(text, text);
    }
    return Boxes.tryWrite(out, value) || tryBegin(requireNonNull(value));
  }

  /** Returns false if the object has not occurred earlier. */
  private boolean tryWriteReference(Object object) {
    int number = objects == null ? ObjectNumbers.NONE : objects.find(object);
    if (number != ObjectNumbers.NONE) {
      out.putTagged(Tag.REFERENCE, number);
    }
    return number != ObjectNumbers.NONE;
  }

  /** Writes an object, apart from any parts, which it leaves {@link #open}. */
  private boolean tryBegin(Object object) throws IOException, ReflectiveOperationException {
    if (tryWriteReference(object)) {
      return true;
    }
    Object value = object;
    Shape shape = wire.shapeOf(value);
    while (shape.kind == Shape.REPLACED) {
      value = shape.replace(value);
      shape = wire.shapeOf(value);
    }
    switch (shape.kind) {
      case Shape.OPAQUE -> {
        return false;
      }
      case Shape.VIEW -> {
        out.putByte(Tag.VIEW);
        out.putBlock(wire.views.encode((View) value, shape, wire));
        return true;
      }
      case Shape.TEXT -> {
        return tryWriteText(object, (String) value);
      }
      case Shape.PRIMITIVE_ARRAY -> {
        number(object);
        writePrimitives(value);
        return true;
      }
      default -> {
        Composite begun = new Composite(open, object, shape.parts(value));
        if (shape.kind == Shape.LIST) {
          out.putByte(Lists.tagOf(value, begun.parts));
        } else {
          out.putByte(Tag.OBJECT);
          writeShape(shape);
        }
        out.putInt(begun.parts.length);
        open = begun;
        return begun.depth <= MAX_DEPTH;
      }
    }
  }

  /** Nothing follows the outermost object, so that one needs no number. */
  private void number(Object object) {
    if (open != null) {
      if (objects == null) {
        objects = new ObjectNumbers();
      }
      objects.add(object);
    }
  }

  private void writePrimitives(Object array) {
    byte letter = PrimitiveArrays.letterOf(array);
    int length = Array.getLength(array);
    out.putByte(Tag.PRIMITIVE_ARRAY);
    out.putByte(letter);
    out.putInt(length);
    out.putElements(array, PrimitiveArrays.bytes(letter, length));
  }

  private boolean tryWriteText(Object object, String text) {
    number(object);
    if (out.tryPutLatin1(Tag.LATIN1, text)) {
      return true;
    } else if (text.length() > Message.MAX_BYTES / 4) {
      return false; // It may still fit as the UTF-8 of Java serialization.
    }
    out.putTagged(Tag.UTF16, text.length());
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
