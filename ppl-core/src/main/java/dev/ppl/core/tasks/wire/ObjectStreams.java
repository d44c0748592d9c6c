package dev.ppl.core.tasks.wire;

import java.io.IOException;
import java.io.InputStream;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Object streams that name, rather than describe, the classes that both ends are sure to share.
 * Describing classes is most of the cost of sending a handle.
 */
final class ObjectStreams {
  private static final Set<Class<?>> COMMON =
      Set.of(Object[].class, Number.class, Integer.class, Long.class, Double.class);

  private ObjectStreams() {}

  static final class Output extends ObjectOutputStream {
    Output(OutputStream bytes) throws IOException {
      super(bytes);
    }

    @Override
    protected void writeClassDescriptor(ObjectStreamClass description) throws IOException {
      Class<?> type = description.forClass();
      boolean shared = COMMON.contains(type) || isLibrarys(type);
      writeBoolean(shared);
      if (shared) {
        writeUTF(description.getName());
        writeLong(description.getSerialVersionUID());
      } else {
        super.writeClassDescriptor(description);
      }
    }

    private static boolean isLibrarys(Class<?> type) {
      return type.getName().startsWith("dev.ppl.core.")
          && Objects.equals(type.getClassLoader(), Output.class.getClassLoader());
    }
  }

  /** Finds the program's classes through a given loader. */
  static final class Input extends ObjectInputStream {
    /** Spares a call of the class loader; it holds only classes that live as long as this one. */
    private static final Map<String, ObjectStreamClass> SHARED = new ConcurrentHashMap<>();

    private final ClassLoader loader;

    Input(InputStream bytes, ClassLoader loader) throws IOException {
      super(bytes);
      this.loader = loader;
    }

    @Override
    protected ObjectStreamClass readClassDescriptor() throws IOException, ClassNotFoundException {
      if (!readBoolean()) {
        return super.readClassDescriptor();
      }
      String name = readUTF();
      ObjectStreamClass local = SHARED.get(name);
      if (local == null) {
        local =
            ObjectStreamClass.lookupAny(Class.forName(name, false, Input.class.getClassLoader()));
        SHARED.put(name, local);
      }
      if (readLong() != local.getSerialVersionUID()) {
        throw new InvalidObjectException(name + " comes from another version of the library");
      }
      return local;
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass description)
        throws IOException, ClassNotFoundException {
      Class<?> shared = description.forClass();
      if (shared != null) {
        return shared;
      }
      try {
        return Class.forName(description.getName(), false, loader);
      } catch (ClassNotFoundException e) {
        return super.resolveClass(description); // primitive types, and the library's own
      }
    }
  }
}
