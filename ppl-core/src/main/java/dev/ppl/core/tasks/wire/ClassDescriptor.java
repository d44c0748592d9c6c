package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import org.jspecify.annotations.Nullable;

/**
 * A class as Java serialization describes it in the other JVM. Describing classes is most of the
 * cost of serializing a small object, so each is described once, in the {@link DescriptionTable}.
 *
 * @param type the class of that name in this JVM, or null if there is none
 */
record ClassDescriptor(ObjectStreamClass descriptor, @Nullable Class<?> type) {
  static byte[] describe(ObjectStreamClass descriptor, CodeCheck codeCheck) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    codeCheck.writeVersion(descriptor.forClass(), new DataOutputStream(bytes));
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(descriptor);
    }
    return bytes.toByteArray();
  }

  static ClassDescriptor read(byte[] description, ClassLoader loader, CodeCheck codeCheck)
      throws IOException {
    InputStream bytes = new ByteArrayInputStream(description);
    byte[] version = bytes.readNBytes(CodeCheck.VERSION_BYTES);
    ObjectStreamClass descriptor = new FirstDescriptor(bytes).find();
    try {
      Class<?> type = Reflection.load(descriptor.getName(), loader);
      codeCheck.checkVersion(type, new DataInputStream(new ByteArrayInputStream(version)));
      return new ClassDescriptor(descriptor, type);
    } catch (ClassNotFoundException e) {
      // The stream decides whether that matters: it ignores the value of a removed field.
      return new ClassDescriptor(descriptor, null);
    }
  }

  /**
   * Captures the first descriptor as it was written, which only a subclass of the stream can see.
   */
  private static final class FirstDescriptor extends ObjectInputStream {
    private @Nullable ObjectStreamClass first;

    FirstDescriptor(InputStream bytes) throws IOException {
      super(bytes);
    }

    ObjectStreamClass find() throws IOException {
      try {
        readObject();
      } catch (ClassNotFoundException expected) {
        // No class is resolved here.
      }
      return requireNonNull(first);
    }

    @Override
    protected ObjectStreamClass readClassDescriptor() throws IOException, ClassNotFoundException {
      ObjectStreamClass descriptor = super.readClassDescriptor();
      if (first == null) {
        first = descriptor;
      }
      return descriptor;
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass descriptor) throws ClassNotFoundException {
      throw new ClassNotFoundException(descriptor.getName());
    }
  }
}
