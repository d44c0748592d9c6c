package dev.ppl.examples.snippets;

import dev.ppl.DoubleArray;
import dev.ppl.Mailbox;
import dev.ppl.Memory;
import dev.ppl.Ppl;
import dev.ppl.SharedDoubles;
import dev.ppl.SharedMemory;
import dev.ppl.chronicle.ChronicleBytes;
import java.util.concurrent.BlockingQueue;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesMarshallable;

/** The code of docs/memory.md. */
public final class MemorySnippets {
  private MemorySnippets() {}

  public static void main(String[] args) throws InterruptedException {
    try (SharedDoubles cells = Ppl.createDoubles("cells", 1000L * 1000)) {
      cells.fill(20);
      cells.set(0, 1.5);
      System.out.println(cells.get(0) + cells.get(999_999));
    }
    try (SharedMemory header = Ppl.createSharedMemory("header", 4096)) {
      header.setInt(0, 7);
      DoubleArray weights = header.slice(8, 800).asDoubles();
      System.out.println(header.getInt(0) + " and " + weights.length());
    }
    records(Ppl.createSharedMemory("orders", 4096), Ppl.createMailbox("orders", 4096));
  }

  private static void records(Memory section, Mailbox mailbox) throws InterruptedException {
    Order order = new Order();
    order.item = "tea";
    order.count = 3;

    Bytes<?> out = ChronicleBytes.view(section);
    order.writeMarshallable(out);
    long length = out.writePosition();

    order = new Order();

    // In another participant, which has been told the length:
    order.readMarshallable(ChronicleBytes.view(section).readLimit(length));

    BlockingQueue<Order> orders = mailbox.asQueue(ChronicleBytes.codec(Order::new));

    System.out.println("read " + order);
    orders.put(order);
    System.out.println("took " + orders.take());
  }

  private static final class Order implements BytesMarshallable {
    String item;
    int count;

    @Override
    public String toString() {
      return count + " " + item;
    }
  }
}
