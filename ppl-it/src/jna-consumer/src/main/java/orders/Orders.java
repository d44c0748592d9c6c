package orders;

import com.sun.jna.Function;
import dev.ppl.Ppl;
import dev.ppl.chronicle.ChronicleBytes;
import java.util.concurrent.BlockingQueue;
import net.openhft.chronicle.bytes.BytesMarshallable;

/** A child finds its PID through JNA, and sends it in a record that Chronicle marshals. */
public class Orders {
  static class Order implements BytesMarshallable {
    long pid;
  }

  public static void main(String[] args) throws Exception {
    BlockingQueue<Order> orders =
        Ppl.createMailbox("orders", 1024).asQueue(ChronicleBytes.codec(Order::new));
    if (Ppl.index() == 0) {
      long pid = Ppl.spawn(1).get(0).pid();
      System.out.println("same PID " + (orders.take().pid == pid));
    } else {
      Order order = new Order();
      order.pid = Function.getFunction("c", "getpid").invokeInt(new Object[0]);
      orders.put(order);
    }
  }
}
