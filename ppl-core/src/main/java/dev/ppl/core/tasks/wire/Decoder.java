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
import org.jspecify.annotations.Nullable;

/** Decodes one value that an {@link Encoder} wrote. */
final class Decoder {
  private final Wire wire;
  private final ByteBuffer in;
  private final ClassLoader loader;
  private @Nullable List<@Nullable Object> objects;
  private @Nullable List<ObjectFactory> described;

  Decoder(Wire wire, ByteBuffer in, ClassLoader loader) {
    this.wire = wire;
    this.in = in;
    this.loader = loader;
  }

  @Nullable Object decode() throws IOException, ReflectiveOperationException {
    byte tag = in.get();
    return tag <= Tag.REFERENCE ? readUnnumbered(tag) : readObject(tag);
  }

  private @Nullable Object[] readAll() throws IOException, ReflectiveOperationException {
    @Nullable Object[] values = new Object[in.getInt()];
    for (int i = 0; i < values.length; i++) {
      byte tag = in.get();
      if (tag <= Tag.REFERENCE) {
        values[i] = readUnnumbered(tag);
      } else {
        values[i] = readObject(tag);
        if (objects == null) {
          objects = new ArrayList<>();
        }
        objects.add(values[i]);
      }
    }
    return values;
  }

  private @Nullable Object readUnnumbered(byte tag) {
    return switch (tag) {
      case Tag.NULL -> null;
      case Tag.INT -> in.getInt();
      case Tag.LONG -> in.getLong();
      case Tag.DOUBLE -> in.getDouble();
      case Tag.FLOAT -> in.getFloat();
      case Tag.BOOLEAN -> in.get() != 0;
      case Tag.CHAR -> in.getChar();
      case Tag.SHORT -> in.getShort();
      case Tag.BYTE -> in.get();
      case Tag.REFERENCE -> requireNonNull(objects).get(in.getInt());
      default -> throw unknown(tag);
    };
  }

  private @Nullable Object readObject(byte tag) throws IOException, ReflectiveOperationException {
    return switch (tag) {
      case Tag.OBJECT -> wire.substitutes.resolve(readShape().make(readAll()));
      case Tag.LATIN1 -> readLatin1();
      case Tag.UTF16 -> new String((char[]) PrimitiveArrays.read((byte) 'C', in.getInt(), in));
      case Tag.PRIMITIVE_ARRAY -> PrimitiveArrays.read(in.get(), in.getInt(), in);
      case Tag.ARRAY_LIST -> new ArrayList<>(Arrays.asList(readAll()));
      case Tag.SHORT_IMMUTABLE_LIST -> shortList(readAll());
      // Unlike List.of, this may hold nulls and be searched for one, as the original might.
      case Tag.IMMUTABLE_LIST -> Arrays.stream(readAll()).toList();
      case Tag.VIEW -> wire.views.decode(readBlock(), wire, loader);
      case Tag.SERIALIZED -> ObjectStreams.read(wire, readBlock(), loader);
      case Tag.SERIALIZED_CAPTURES ->
          readShape()
              .make((Object[]) requireNonNull(ObjectStreams.read(wire, readBlock(), loader)));
      default -> throw unknown(tag);
    };
  }

  private static List<Object> shortList(@Nullable Object[] values) {
    Object first = requireNonNull(values[0]);
    return values.length == 1 ? List.of(first) : List.of(first, requireNonNull(values[1]));
  }

  @SuppressWarnings("ByteBufferBackingArray") // the offset is added
  private String readLatin1() {
    int length = in.getInt();
    if (!in.hasArray()) {
      return new String(
          (byte[]) PrimitiveArrays.read((byte) 'B', length, in), StandardCharsets.ISO_8859_1);
    }
    int start = in.position();
    in.position(start + length);
    return new String(in.array(), in.arrayOffset() + start, length, StandardCharsets.ISO_8859_1);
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
