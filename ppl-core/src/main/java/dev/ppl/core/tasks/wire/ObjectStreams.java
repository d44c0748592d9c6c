package dev.ppl.core.tasks.wire;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Java serialization with a size limit, a chosen class loader, {@link Substitutes}, and classes
 * described by number.
 */
final class ObjectStreams {
  private ObjectStreams() {}

  /** Appends a length and the serialized value. */
  static void write(Wire wire, Object value, Message message) throws IOException {
    Blocks blocks = new Blocks();
    try (ObjectOutputStream out = new Output(wire, blocks)) {
      out.writeObject(value);
    }
    blocks.appendTo(message);
  }

  static @Nullable Object read(Wire wire, ByteBuffer bytes, ClassLoader loader)
      throws IOException, ClassNotFoundException {
    try (ObjectInputStream in = new Input(wire, new BufferInput(bytes), loader)) {
      return in.readObject();
    }
  }

  /** Has Java serialization turn a lambda's form into the lambda, with the very same captures. */
  static Object resolve(SerializedLambda form, @Nullable Object[] captures, ClassLoader loader)
      throws IOException, ClassNotFoundException {
    List<@Nullable Object> kept = Arrays.asList(captures);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out =
        new ObjectOutputStream(bytes) {
          {
            enableReplaceObject(true);
          }

          @Override
          protected Object replaceObject(Object object) {
            // The one array in a lambda's form is that of its captures.
            return object instanceof Object[] ? new byte[0] : object;
          }
        }) {
      out.writeObject(form);
    }
    try (ObjectInputStream in =
        new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())) {
          {
            enableResolveObject(true);
          }

          @Override
          protected Class<?> resolveClass(ObjectStreamClass descriptor)
              throws ClassNotFoundException {
            return Reflection.load(descriptor.getName(), loader);
          }

          @Override
          protected Object resolveObject(Object object) {
            return object instanceof byte[] ? kept.toArray() : object;
          }
        }) {
      return in.readObject();
    }
  }

  private static final class Output extends ObjectOutputStream {
    private final Wire wire;

    Output(Wire wire, OutputStream bytes) throws IOException {
      super(bytes);
      this.wire = wire;
      enableReplaceObject(true);
    }

    @Override
    protected void writeClassDescriptor(ObjectStreamClass descriptor) throws IOException {
      int id = wire.idOf(descriptor);
      writeShort(id);
      if (id == DescriptionTable.NO_ID) {
        super.writeClassDescriptor(descriptor);
      }
    }

    @Override
    protected Object replaceObject(Object value) throws IOException {
      if (value instanceof String) {
        return value;
      } else if (wire.substitutes.appliesTo(value)) {
        return wire.substitutes.replace(value);
      } else if (value instanceof Record && !(value instanceof Serializable)) {
        return RecordForm.of(value, wire);
      }
      return value;
    }
  }

  /** Stands in for a record that is not Serializable. */
  @SuppressWarnings("ArrayRecordComponent") // lives only in a message
  private record RecordForm(Class<?> type, String[] names, @Nullable Object[] components)
      implements Serializable {
    static Object of(Object record, Wire wire) throws IOException {
      try {
        return wire.shapeOf(record) instanceof Shapes.RecordShape shape
            ? new RecordForm(
                record.getClass(), shape.names().toArray(new String[0]), shape.parts(record))
            : record;
      } catch (ReflectiveOperationException e) {
        throw new IOException(e);
      }
    }

    private @Nullable Object readResolve() throws IOException {
      try {
        return Records.factory(type, List.of(names)).make(components);
      } catch (ReflectiveOperationException e) {
        throw new IOException(e.getCause() != null ? e.getCause() : e);
      }
    }
  }

  private static final class Input extends ObjectInputStream {
    private final Wire wire;
    private final ClassLoader loader;

    /** The class of the descriptor that was read last, which the stream resolves next. */
    private @Nullable Class<?> described;

    Input(Wire wire, InputStream bytes, ClassLoader loader) throws IOException {
      super(bytes);
      this.wire = wire;
      this.loader = loader;
      enableResolveObject(true);
    }

    @Override
    protected ObjectStreamClass readClassDescriptor() throws IOException, ClassNotFoundException {
      int id = readShort();
      described = null;
      if (id == DescriptionTable.NO_ID) {
        return super.readClassDescriptor();
      }
      ClassDescriptor known = wire.classDescriptor(id, loader);
      described = known.type();
      return known.descriptor();
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass descriptor)
        throws IOException, ClassNotFoundException {
      try {
        return described != null ? described : Class.forName(descriptor.getName(), false, loader);
      } catch (ClassNotFoundException e) {
        return super.resolveClass(descriptor); // primitive types, and the library's own
      }
    }

    @Override
    protected @Nullable Object resolveObject(Object value) {
      return wire.substitutes.resolve(value);
    }
  }

  /** Collects output in blocks, so that a large value is never copied into a larger array. */
  private static final class Blocks extends OutputStream {
    private static final int MAX_BLOCK = 256 * 1024;

    private final List<byte[]> full = new ArrayList<>();
    private byte[] block = new byte[256];
    private int used;
    private int size;

    @Override
    public void write(int value) {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
      if (length > Message.MAX_BYTES - size) {
        throw new Message.TooLargeException();
      }
      size += length;
      for (int done = 0; done < length; ) {
        if (used == block.length) {
          full.add(block);
          block = new byte[Math.min(4 * used, MAX_BLOCK)];
          used = 0;
        }
        int count = Math.min(length - done, block.length - used);
        System.arraycopy(bytes, offset + done, block, used, count);
        used += count;
        done += count;
      }
    }

    void appendTo(Message message) {
      message.putInt(size);
      for (byte[] each : full) {
        message.putElements(each, each.length);
      }
      message.putElements(Arrays.copyOf(block, used), used);
    }
  }

  private static final class BufferInput extends InputStream {
    private final ByteBuffer bytes;

    BufferInput(ByteBuffer bytes) {
      this.bytes = bytes;
    }

    @Override
    public int read() {
      return bytes.hasRemaining() ? bytes.get() & 0xFF : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) {
      int count = Math.min(length, bytes.remaining());
      bytes.get(into, offset, count);
      return count == 0 && length > 0 ? -1 : count;
    }

    @Override
    public int available() {
      return bytes.remaining();
    }
  }
}
