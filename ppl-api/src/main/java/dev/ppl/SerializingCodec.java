package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;

/** Values in the form of Java serialization. */
record SerializingCodec<T extends Serializable>(Class<T> type) implements Codec<T>, Serializable {
  @Override
  public byte[] encode(T value) {
    requireNonNull(value, "value");
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new PplException(
          Status.NOT_SERIALIZABLE,
          "cannot serialize a "
              + value.getClass().getName()
              + ": "
              + e
              + "; make each field Serializable or transient",
          e);
    }
    return bytes.toByteArray();
  }

  @Override
  public T decode(byte[] bytes) {
    try (ObjectInputStream in = new Input(bytes)) {
      return type.cast(requireNonNull(in.readObject(), "the message holds null"));
    } catch (IOException | ClassNotFoundException | ClassCastException e) {
      throw new PplException(
          Status.NOT_SERIALIZABLE,
          "cannot read a message as a "
              + type.getName()
              + ": "
              + e
              + "; use the sender's codec and classes",
          e);
    }
  }

  /** Finds classes where the program does, which may be below the library's own class loader. */
  private final class Input extends ObjectInputStream {
    Input(byte[] bytes) throws IOException {
      super(new ByteArrayInputStream(bytes));
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass description)
        throws IOException, ClassNotFoundException {
      if (description.getName().equals(type.getName())) {
        return type;
      }
      try {
        return Class.forName(
            description.getName(), false, Thread.currentThread().getContextClassLoader());
      } catch (ClassNotFoundException e) {
        return super.resolveClass(description);
      }
    }
  }
}
