package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Decodes one value that an {@link Encoder} wrote. */
final class Decoder {
  /** An object whose parts are being read. */
  private static final class Composite {
    final @Nullable Composite outer;
    final ObjectFactory factory;
    final @Nullable Object[] parts;
    int filled;

    Composite(@Nullable Composite outer, ObjectFactory factory, int count) {
      this.outer = outer;
      this.factory = factory;
      parts = new Object[count];
    }
  }

  private final Wire wire;
  private final ByteBuffer in;
  private final ClassLoader loader;
  private @Nullable Object @Nullable [] objects;
  private int objectCount;
  private @Nullable List<ObjectFactory> described;

  Decoder(Wire wire, ByteBuffer in, ClassLoader loader) {
    this.wire = wire;
    this.in = in;
    this.loader = loader;
  }

  @Nullable Object decode() throws IOException, ReflectiveOperationException {
    Composite open = null;
    while (true) {
      byte tag = in.get();
      if (tag >= Tag.ARRAY_LIST && tag <= Tag.OBJECT) {
        open = new Composite(open, readFactory(tag), in.getInt());
      } else {
        Object value = Boxes.isBox(tag) ? Boxes.read(tag, in) : readWhole(tag);
        if (open == null) {
          return value;
        } else if (tag > Tag.REFERENCE && tag != Tag.VIEW) {
          number(value);
        }
        open.parts[open.filled++] = value;
      }
      while (open.filled == open.parts.length) {
        Object made = wire.substitutes.resolve(open.factory.make(open.parts));
        open = open.outer;
        if (open == null) {
          return made;
        }
        number(made);
        open.parts[open.filled++] = made;
      }
    }
  }

  private void number(@Nullable Object object) {
    if (objects == null) {
      objects = new Object[8];
    } else if (objectCount == objects.length) {
      objects = Arrays.copyOf(objects, 2 * objectCount);
    }
    objects[objectCount++] = object;
  }

  private ObjectFactory readFactory(byte tag) throws IOException, ReflectiveOperationException {
    return switch (tag) {
      case Tag.ARRAY_LIST -> Lists.ARRAY_LIST;
      case Tag.NULL_HOSTILE_LIST -> Lists.NULL_HOSTILE;
      case Tag.NULL_FRIENDLY_LIST -> Lists.NULL_FRIENDLY;
      default -> readShape();
    };
  }

  /** Reads an object that has no separately encoded parts. */
  private @Nullable Object readWhole(byte tag) throws IOException, ReflectiveOperationException {
    return switch (tag) {
      case Tag.REFERENCE -> requireNonNull(objects)[Objects.checkIndex(in.getInt(), objectCount)];
      case Tag.LATIN1 -> readLatin1();
      case Tag.UTF16 -> new String((char[]) PrimitiveArrays.read((byte) 'C', in.getInt(), in));
      case Tag.PRIMITIVE_ARRAY -> PrimitiveArrays.read(in.get(), in.getInt(), in);
      case Tag.VIEW -> wire.views.decode(in, wire, loader);
      case Tag.SERIALIZED -> ObjectStreams.read(wire, readBlock(), loader);
      case Tag.SERIALIZED_CAPTURES ->
          readShape()
              .make((Object[]) requireNonNull(ObjectStreams.read(wire, readBlock(), loader)));
      default -> throw unknown(tag);
    };
  }

  @SuppressWarnings({
    "ByteBufferBackingArray", // the offset is added
    "deprecation" // that constructor decodes Latin-1, and is small enough to be inlined
  })
  private String readLatin1() {
    int length = in.getInt();
    if (!in.hasArray()) {
      return new String(
          (byte[]) PrimitiveArrays.read((byte) 'B', length, in), StandardCharsets.ISO_8859_1);
    }
    int start = in.position();
    in.position(start + length);
    return new String(in.array(), /* hibyte= */ 0, in.arrayOffset() + start, length);
  }

  private ByteBuffer readBlock() {
    int length = in.getInt();
    ByteBuffer block = in.slice(in.position(), length).order(Message.ORDER);
    in.position(in.position() + length);
    return block;
  }

  private ObjectFactory readShape() throws IOException, ReflectiveOperationException {
    int id = in.getShort();
    if (id != DescriptionTable.NO_ID) {
      return wire.factory(id, loader);
    } else if (described == null) {
      described = new ArrayList<>();
    }
    int number = in.getInt();
    if (number >= 0) {
      return described.get(number);
    }
    byte[] description = (byte[]) PrimitiveArrays.read((byte) 'B', in.getInt(), in);
    ObjectFactory factory = wire.factory(description, loader);
    described.add(factory);
    return factory;
  }

  private static PplException unknown(byte tag) {
    return new PplException(Status.DAMAGED, "a task's message has the unknown tag " + tag);
  }
}
