package dev.ppl.chronicle;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Mailbox;
import dev.ppl.SharedMemory;
import dev.ppl.chronicle.ChronicleBytesTest.Order;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import net.openhft.chronicle.bytes.Bytes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class ChronicleBetweenJvmsTest {
  private static final int ORDERS = 50;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void recordsThatOneJvmWritesSilentlyAnotherReads() throws Exception {
    Application app = sandbox.open();
    SharedMemory section = app.createSharedMemory("orders", 1 << 16);
    Mailbox mailbox = app.createMailbox("orders", 4096);
    // From Java 24 on the JDK itself warns of Chronicle's use of Unsafe.
    String[] options =
        Runtime.version().feature() >= 24
            ? new String[] {"--sun-misc-unsafe-memory-access=allow"}
            : new String[0];
    Peer writer =
        sandbox.peer(
            joined -> {
              Bytes<?> bytes = ChronicleBytes.view(section);
              for (int i = 0; i < ORDERS; i++) {
                Order.numbered(i).writeMarshallable(bytes);
              }
              mailbox.asQueue(ChronicleBytes.codec(Order::new)).put(Order.numbered(7));
              Peer.say(bytes.writePosition());
            },
            options);

    Bytes<?> bytes = ChronicleBytes.view(section).readLimit(Long.parseLong(writer.next()));
    for (int i = 0; i < ORDERS; i++) {
      Order order = new Order();
      order.readMarshallable(bytes);
      assertThat(order).hasToString(Order.numbered(i).toString());
    }
    assertThat(bytes.readRemaining()).isZero();
    assertThat(mailbox.asQueue(ChronicleBytes.codec(Order::new)).take())
        .hasToString(Order.numbered(7).toString());
    writer.join();
  }
}
