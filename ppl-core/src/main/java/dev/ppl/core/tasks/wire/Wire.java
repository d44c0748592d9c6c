package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import dev.ppl.PplException;
import java.io.IOException;
import java.io.ObjectStreamClass;
import java.nio.ByteBuffer;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One JVM's end of an exchange of values. It is safe for use by several threads.
 *
 * <p>Boxes, strings, arrays, enums, simple lists, records, lambdas and handles are encoded
 * directly. If a value contains anything else, all of it goes through Java serialization, so that
 * what its parts share stays shared.
 */
public final class Wire {
  private static final Shape TEXT = new Shape(Shape.TEXT);

  final @Nullable DescriptionTable table;
  final CodeCheck codeCheck;
  final ViewCache views = new ViewCache();
  final Substitutes substitutes = new Substitutes();

  /** Copied on write, because a look-up by identity is quicker than one in a concurrent map. */
  private volatile IdentityHashMap<Class<?>, Shape> shapes = new IdentityHashMap<>();

  private final Map<Class<?>, Integer> classIds = new ConcurrentHashMap<>();

  /**
   * What the table's descriptions stand for here. Threads race on it, which is harmless because an
   * entry's fields are final.
   */
  private final @Nullable Resolved[] resolved;

  private final Map<ByteBuffer, Resolved> resolvedInline = new ConcurrentHashMap<>();

  private record Resolved(ClassLoader loader, Object meaning) {}

  /** Makes an end that shares a table with the other ends. */
  public Wire(@Nullable DescriptionTable table, CodeCheck codeCheck) {
    this.table = table;
    this.codeCheck = codeCheck;
    resolved = new Resolved[table == null ? 0 : DescriptionTable.MAX_ID + 1];
  }

  /** Returns an end whose messages describe their own classes. */
  public static Wire selfContained() {
    return new Wire(null, CodeCheck.none());
  }

  /** Returns the thread's context class loader, through which a program's classes are found. */
  public static ClassLoader contextLoader() {
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    return loader != null ? loader : Wire.class.getClassLoader();
  }

  /** Has a codec carry the values of a type. All ends add the same codecs in the same order. */
  public void addCodec(Class<?> type, Codec<?> codec) {
    substitutes.addCodec(type, codec);
  }

  /**
   * Appends a value to a message, or leaves that as it was.
   *
   * @param what names the value in an error message
   * @throws PplException {@code NOT_SERIALIZABLE} or {@code LIMIT_EXCEEDED}
   */
  public void write(Message out, @Nullable Object value, String what) {
    int start = out.size();
    try {
      if (!Boxes.tryWrite(out, value)) {
        new Encoder(this, out).encode(value);
      }
    } catch (PplException | OutOfMemoryError e) {
      out.truncate(start);
      throw e;
    } catch (IOException | ReflectiveOperationException | RuntimeException | Error e) {
      out.truncate(start);
      throw WireErrors.unwritable(what, value, e);
    }
  }

  /**
   * Reads the next value from a buffer that has {@link Message#ORDER}.
   *
   * @throws PplException {@code NOT_SERIALIZABLE}, or what a handle in the value throws
   */
  public @Nullable Object read(ByteBuffer in, ClassLoader loader, String what) {
    try {
      return Boxes.isBox(in.get(in.position()))
          ? Boxes.read(in.get(), in)
          : new Decoder(this, in, loader).decode();
    } catch (PplException | OutOfMemoryError e) {
      throw e;
    } catch (IOException | ReflectiveOperationException | RuntimeException | Error e) {
      throw WireErrors.unreadable(what, e);
    }
  }

  /**
   * Tells whether a value that starts with this byte is decoded without Java serialization, and so
   * quickly.
   */
  public static boolean isDirect(byte first) {
    return first < Tag.SERIALIZED;
  }

  Shape shapeOf(Object value) throws IOException, ReflectiveOperationException {
    Shape shape = value instanceof String ? TEXT : shapes.get(value.getClass());
    if (shape == null) {
      shape = Shapes.of(value, this);
      remember(value.getClass(), shape);
    }
    return shape;
  }

  private synchronized void remember(Class<?> type, Shape shape) {
    IdentityHashMap<Class<?>, Shape> more = new IdentityHashMap<>(shapes);
    more.put(type, shape);
    shapes = more;
  }

  int intern(byte[] description) {
    return table == null ? DescriptionTable.NO_ID : table.intern(description);
  }

  /** Returns the number of a class's descriptor for Java serialization. */
  int idOf(ObjectStreamClass descriptor) throws IOException {
    Class<?> type = descriptor.forClass();
    if (table == null || type == null) {
      return DescriptionTable.NO_ID;
    }
    Integer id = classIds.get(type);
    if (id == null) {
      id = table.intern(ClassDescriptor.describe(descriptor, codeCheck));
      classIds.put(type, id);
    }
    return id;
  }

  ObjectFactory factory(int id, ClassLoader loader)
      throws IOException, ReflectiveOperationException {
    Resolved known = resolved[id];
    if (known == null || !known.loader().equals(loader)) {
      known =
          new Resolved(
              loader, ObjectFactories.of(requireNonNull(table).lookUp(id), loader, codeCheck));
      resolved[id] = known;
    }
    return (ObjectFactory) known.meaning();
  }

  /** Like {@link #factory(int, ClassLoader)}, for a description that came in a message. */
  ObjectFactory factory(byte[] description, ClassLoader loader)
      throws IOException, ReflectiveOperationException {
    ByteBuffer key = ByteBuffer.wrap(description);
    Resolved known = resolvedInline.get(key);
    if (known == null || !known.loader().equals(loader)) {
      known = new Resolved(loader, ObjectFactories.of(description, loader, codeCheck));
      resolvedInline.put(key, known);
    }
    return (ObjectFactory) known.meaning();
  }

  ClassDescriptor classDescriptor(int id, ClassLoader loader) throws IOException {
    Resolved known = resolved[id];
    if (known == null || !known.loader().equals(loader)) {
      known =
          new Resolved(
              loader, ClassDescriptor.read(requireNonNull(table).lookUp(id), loader, codeCheck));
      resolved[id] = known;
    }
    return (ClassDescriptor) known.meaning();
  }
}
