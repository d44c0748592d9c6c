package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.lang.reflect.Array;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the description of a {@link Shape}. */
final class ObjectFactories {
  private ObjectFactories() {}

  static ObjectFactory of(byte[] description, ClassLoader loader, CodeCheck codeCheck)
      throws IOException, ReflectiveOperationException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(description));
    byte kind = in.readByte();
    Class<?> type = Reflection.load(in.readUTF(), loader);
    codeCheck.checkVersion(type, in);
    String[] details = new String[in.readInt()];
    for (int i = 0; i < details.length; i++) {
      // Interned, so that a lambda's deserializer finds them equal to its constants by identity.
      details[i] = in.readUTF().intern();
    }
    return switch (kind) {
      case Shape.LAMBDA -> new LambdaFactory(type, details, loader);
      case Shape.RECORD -> Records.factory(type, List.of(details));
      case Shape.ENUM -> new EnumFactory(type);
      default -> new ArrayFactory(type);
    };
  }

  private record EnumFactory(Class<?> type) implements ObjectFactory {
    @Override
    @SuppressWarnings({"unchecked", "rawtypes"}) // valueOf checks that it is an enum
    public Object make(@Nullable Object[] parts) {
      return Enum.valueOf((Class) type, (String) requireNonNull(parts[0]));
    }
  }

  private record ArrayFactory(Class<?> type) implements ObjectFactory {
    @Override
    public Object make(@Nullable Object[] parts) {
      Object array = Array.newInstance(type.getComponentType(), parts.length);
      System.arraycopy(parts, 0, array, 0, parts.length);
      return array;
    }
  }
}
