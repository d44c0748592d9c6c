package dev.ppl.chronicle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.Codec;
import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.core.view.FileLease;
import java.io.IOException;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.nio.BufferOverflowException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesMarshallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChronicleBytesTest {
  @TempDir Path directory;

  /** A record that relies on Chronicle's own marshalling of private fields. */
  static final class Order implements BytesMarshallable {
    private String customer = "";
    private long number;
    private final List<Line> lines = new ArrayList<>();

    static Order numbered(int number) {
      Order order = new Order();
      order.customer = "Zoë €".repeat(number);
      order.number = number;
      order.lines.add(new Line());
      order.lines.get(0).price = number / 4.0;
      return order;
    }

    @Override
    public String toString() {
      return customer + number + lines.stream().map(line -> line.price).toList();
    }
  }

  static final class Line implements BytesMarshallable {
    private double price;
  }

  @Test
  void codecCarriesPrivateAndNestedFieldsAndRefusesAMangledMessage() {
    Codec<Order> codec = ChronicleBytes.codec(Order::new);
    byte[] message = codec.encode(Order.numbered(300));
    assertThat(codec.decode(message)).hasToString(Order.numbered(300).toString());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> codec.decode(Arrays.copyOf(message, 20)))
        .withMessageContaining("Order");
  }

  @Test
  void viewCoversItsSliceAndNoMore() throws IOException {
    try (FileLease lease = FileLease.writable(directory.resolve("file"), 4096)) {
      Bytes<?> bytes = ChronicleBytes.view(lease.all().slice(8, 16));
      bytes.writeLong(42).writeLong(43);
      assertThat(lease.all().getLong(16)).isEqualTo(43);
      assertThat(bytes.readLong()).isEqualTo(42);
      assertThatThrownBy(() -> bytes.writeInt(1)).isInstanceOf(BufferOverflowException.class);
      assertThat(methodsWritingOutside(lease, lease.all().slice(64, 16), 16)).isEmpty();
    }
  }

  @Test
  void noMethodWritesToReadOnlyMemory() throws IOException {
    Path file = Files.write(directory.resolve("file"), new byte[4096]);
    try (FileLease lease = FileLease.readOnly(file);
        FileLease writable = FileLease.writable(file, 4096)) {
      assertThatThrownBy(() -> ChronicleBytes.view(lease.all()).writeUtf8("x"))
          .isInstanceOf(PplException.class)
          .hasMessageContaining("read-only");
      assertThat(ChronicleBytes.view(lease.all()).readLimit(8).readLong()).isZero();
      assertThat(methodsWritingOutside(writable, writable.asReadOnly().all().slice(64, 1024), 0))
          .isEmpty();
    }
  }

  @Test
  void viewOfClosedMemoryFailsWithoutACrash() throws IOException {
    FileLease lease = FileLease.writable(directory.resolve("file"), 4096);
    Bytes<?> bytes = ChronicleBytes.view(lease.all()).writeLong(1);
    lease.close();
    lease = null;
    System.gc();
    assertThatThrownBy(bytes::readLong).isInstanceOf(PplException.class);
    assertThatThrownBy(() -> bytes.writeLong(2)).isInstanceOf(PplException.class);
    assertThat(bytes.bytesStore().writeLong(8, 3).readLong(8)).isEqualTo(3);
  }

  /** Returns the methods that write elsewhere than the first bytes of a slice at offset 64. */
  private static Set<String> methodsWritingOutside(FileLease file, Memory slice, int allowed) {
    String writers = "(write|append|prewrite|prepend|add|compareAnd|testAnd|zero|move|cipher).*";
    byte[] before = new byte[4096];
    new Random(1).nextBytes(before);
    Set<String> found = new TreeSet<>();
    for (Method method : Bytes.class.getMethods()) {
      for (int number = 1; number < 16 && method.getName().matches(writers); number += 7) {
        file.all().setBytes(0, before);
        Bytes<?> bytes = ChronicleBytes.view(slice).readLimit(12).readPosition(8);
        Class<?>[] types = method.getParameterTypes();
        Object[] arguments = new Object[types.length];
        for (int i = 0; i < types.length; i++) {
          arguments[i] = sample(types[i], number + i);
        }
        Throwable unused = catchThrowable(() -> method.invoke(bytes, arguments));
        file.all().setBytes(64, Arrays.copyOfRange(before, 64, 64 + allowed));
        if (!file.all().asByteBuffer().equals(ByteBuffer.wrap(before))) {
          found.add(method.toString());
        }
      }
    }
    return found;
  }

  private static Object sample(Class<?> type, int number) {
    if (type.isPrimitive()) {
      return Map.<Class<?>, Object>of(boolean.class, true, char.class, 'x')
          .getOrDefault(type, (byte) number);
    }
    if (type.isArray()) {
      Object array = Array.newInstance(type.getComponentType(), 32);
      Array.set(array, 31, sample(type.getComponentType(), number));
      return array;
    }
    String text = "x".repeat(32);
    return List.of(text, Bytes.allocateDirect(64).append(text), ByteBuffer.allocateDirect(32))
        .stream()
        .filter(type::isInstance)
        .findFirst()
        .orElse(null);
  }
}
