package dev.ppl.core.tasks.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.DoubleArray;
import dev.ppl.SharedMemory;
import dev.ppl.core.testing.Sandbox;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ViewCacheTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private final Wire sender = Wire.selfContained();
  private final Wire receiver = Wire.selfContained();

  /** Each holds its own number. */
  private List<DoubleArray> arrays(int count) {
    SharedMemory section = sandbox.open().createSharedMemory("arrays", (long) count * Double.BYTES);
    List<DoubleArray> arrays = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      arrays.add(section.slice((long) i * Double.BYTES, Double.BYTES).asDoubles());
      arrays.get(i).set(0, i);
    }
    return arrays;
  }

  private DoubleArray send(DoubleArray array) {
    Message message = new Message();
    sender.write(message, array, "an array");
    ByteBuffer bytes = ByteBuffer.wrap(message.toArray()).order(Message.ORDER);
    return (DoubleArray) receiver.read(bytes, getClass().getClassLoader(), "an array");
  }

  @Test
  void viewsInUseAreMadeOnlyOnce() {
    List<DoubleArray> arrays = arrays(60);
    List<DoubleArray> received = arrays.stream().map(this::send).toList();

    for (int i = 0; i < arrays.size(); i++) {
      assertThat(send(arrays.get(i))).isSameAs(received.get(i));
    }
  }

  @Test
  void moreViewsThanFitAreStillToldApart() {
    List<DoubleArray> arrays = arrays(200);
    List<DoubleArray> received = arrays.stream().map(this::send).toList();

    for (int i = 0; i < arrays.size(); i++) {
      assertThat(received.get(i).get(0)).isEqualTo(i);
      assertThat(send(arrays.get(i)).get(0)).isEqualTo(i);
    }
  }
}
