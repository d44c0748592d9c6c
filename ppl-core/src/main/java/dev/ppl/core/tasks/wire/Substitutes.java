package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.InvalidObjectException;
import java.io.Serializable;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Serializable stand-ins for values that are not serializable themselves: paths, optionals, views
 * of collections, Kotlin's {@code Unit} and types that have a codec.
 */
final class Substitutes {
  private static final String KOTLIN_UNIT = "kotlin.Unit";

  private record TypeCodec(Class<?> type, Codec<Object> codec) {}

  private final List<TypeCodec> codecs = new CopyOnWriteArrayList<>();

  @SuppressWarnings("unchecked") // it is given only instances of its type
  void addCodec(Class<?> type, Codec<?> codec) {
    codecs.add(new TypeCodec(type, (Codec<Object>) codec));
  }

  /** Tells whether the value, and every other of its class, has a stand-in. */
  boolean appliesTo(Object value) {
    if (codecFor(value) >= 0) {
      return true;
    } else if (value instanceof Serializable) {
      return false;
    }
    return value instanceof Path
        || value.getClass().getName().equals(KOTLIN_UNIT)
        || isOptional(value)
        || isJdkCollection(value);
  }

  Object replace(Object value) {
    int number = codecFor(value);
    if (number >= 0) {
      Codec<Object> codec = codecs.get(number).codec();
      synchronized (codec) {
        // A codec may use its array again.
        return new Encoded(number, codec.encode(value).clone());
      }
    } else if (value instanceof Path path) {
      return PathForm.of(path);
    } else if (isOptional(value)) {
      return OptionalForm.of(value);
    }
    return isJdkCollection(value) ? copy(value) : new SingletonForm(value.getClass());
  }

  /** Turns a codec's bytes back into their value. The other stand-ins resolve themselves. */
  @Nullable Object resolve(@Nullable Object value) {
    if (!(value instanceof Encoded encoded)) {
      return value;
    }
    Codec<Object> codec = codecs.get(encoded.codec()).codec();
    synchronized (codec) {
      return codec.decode(encoded.bytes());
    }
  }

  private int codecFor(Object value) {
    // A codec for Object or Serializable must not be given its own output.
    if (!codecs.isEmpty() && !(value instanceof Encoded || value instanceof byte[])) {
      for (int i = 0; i < codecs.size(); i++) {
        if (codecs.get(i).type().isInstance(value)) {
          return i;
        }
      }
    }
    return -1;
  }

  private static boolean isOptional(Object value) {
    return value instanceof Optional
        || value instanceof OptionalInt
        || value instanceof OptionalLong
        || value instanceof OptionalDouble;
  }

  private static boolean isJdkCollection(Object value) {
    return (value instanceof Collection || value instanceof Map || value instanceof Map.Entry)
        && value.getClass().getName().startsWith("java.util.");
  }

  /**
   * Copies a view, such as a key set or a sublist, into a collection of the same kind and order.
   */
  @SuppressWarnings("JdkObsolete") // only a LinkedList is a List and a Deque
  private static Object copy(Object view) {
    if (view instanceof Map.Entry<?, ?> entry) {
      return new AbstractMap.SimpleImmutableEntry<>(entry);
    } else if (view instanceof SortedMap<?, ?> map) {
      return new TreeMap<>(map);
    } else if (view instanceof Map<?, ?> map) {
      return new LinkedHashMap<>(map);
    } else if (view instanceof SortedSet<?> set) {
      return new TreeSet<>(set);
    }
    List<@Nullable Object> elements =
        view instanceof Queue ? new LinkedList<>() : new ArrayList<>();
    for (Object element : (Collection<?>) view) {
      // Some maps use one entry object for the whole iteration.
      boolean liveEntry =
          element instanceof Map.Entry
              && !(element instanceof Serializable)
              && isJdkCollection(element);
      elements.add(liveEntry ? copy(requireNonNull(element)) : element);
    }
    if (!(view instanceof Set)) {
      return elements;
    }
    Set<@Nullable Object> set = new LinkedHashSet<>(elements);
    if (set.size() < elements.size()) { // a view of an IdentityHashMap
      set = Collections.newSetFromMap(new IdentityHashMap<>());
      set.addAll(elements);
    }
    return set;
  }

  @SuppressWarnings("ArrayRecordComponent") // lives only in a message
  private record Encoded(int codec, byte[] bytes) implements Serializable {}

  /**
   * A path as text, or as a URI if text would change it: a name need not be valid in the locale's
   * encoding.
   */
  private record PathForm(String text, boolean isUri, int names) implements Serializable {
    static PathForm of(Path path) {
      if (!path.getFileSystem().equals(FileSystems.getDefault())) {
        throw new PplException(
            Status.NOT_SERIALIZABLE,
            "cannot serialize the path "
                + path.toUri()
                + ": its file system is open only in this JVM; pass the archive's path and the entry's name, and open it where it is used");
      }
      String text = path.toString();
      try {
        if (Path.of(text).equals(path)) {
          return new PathForm(text, false, 0);
        }
      } catch (InvalidPathException notValidAsText) {
        // A URI keeps the bytes.
      }
      return new PathForm(
          path.toUri().toString(), true, path.isAbsolute() ? 0 : path.getNameCount());
    }

    private Object readResolve() {
      Path path = isUri ? Path.of(URI.create(text)) : Path.of(text);
      return names == 0 ? path : path.subpath(path.getNameCount() - names, path.getNameCount());
    }
  }

  private record OptionalForm(char type, @Nullable Object value) implements Serializable {
    static OptionalForm of(Object optional) {
      if (optional instanceof OptionalInt number) {
        return new OptionalForm('I', number.isPresent() ? number.getAsInt() : null);
      } else if (optional instanceof OptionalLong number) {
        return new OptionalForm('J', number.isPresent() ? number.getAsLong() : null);
      } else if (optional instanceof OptionalDouble number) {
        return new OptionalForm('D', number.isPresent() ? number.getAsDouble() : null);
      }
      return new OptionalForm('L', ((Optional<?>) optional).orElse(null));
    }

    private Object readResolve() {
      return switch (type) {
        case 'I' -> value == null ? OptionalInt.empty() : OptionalInt.of((Integer) value);
        case 'J' -> value == null ? OptionalLong.empty() : OptionalLong.of((Long) value);
        case 'D' -> value == null ? OptionalDouble.empty() : OptionalDouble.of((Double) value);
        default -> Optional.ofNullable(value);
      };
    }
  }

  /** A Kotlin object. */
  private record SingletonForm(Class<?> type) implements Serializable {
    private Object readResolve() throws InvalidObjectException {
      try {
        return type.getField("INSTANCE").get(null);
      } catch (ReflectiveOperationException e) {
        throw new InvalidObjectException(e.toString());
      }
    }
  }
}
