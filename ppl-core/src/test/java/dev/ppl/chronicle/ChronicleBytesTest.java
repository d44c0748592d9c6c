package dev.ppl.chronicle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Codec;
import dev.ppl.PplException;
import dev.ppl.core.view.FileLease;
import java.io.IOException;
import java.nio.BufferOverflowException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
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
      assertThatThrownBy(() -> bytes.writeUtf8(8, "x".repeat(32)))
          .isInstanceOf(BufferOverflowException.class);
      bytes.writeLimit(8);
      assertThatThrownBy(() -> bytes.write8bit(4, "four", 0, 4))
          .isInstanceOf(BufferOverflowException.class);
    }
  }

  @Test
  void readOnlyPagesCanBeReadButNotWritten() throws IOException {
    Path file = Files.write(directory.resolve("file"), new byte[4096]);
    try (FileLease lease = FileLease.readOnly(file)) {
      assertThatThrownBy(() -> ChronicleBytes.view(lease.all()).writeUtf8("x"))
          .isInstanceOf(PplException.class)
          .hasMessageContaining("read-only");
      assertThat(ChronicleBytes.view(lease.all()).readLimit(8).readLong()).isZero();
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
    assertThatThrownBy(() -> bytes.bytesStore().readLong(8)).isInstanceOf(PplException.class);
  }
}
