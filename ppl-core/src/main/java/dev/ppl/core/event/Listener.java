package dev.ppl.core.event;

import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.GRANTED;
import static dev.ppl.core.element.RequestLayout.PENDING;

import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.shm.Region;
import java.util.List;
import java.util.function.Consumer;

/**
 * This participant's side of an AST, signal or subscription, guarded by the dispatcher's monitor.
 */
final class Listener {
  /** A parameter on its way to a sink. The serial numbers give the order of the triggers. */
  record Delivery(long serial, long parameter, Consumer<Long> sink)
      implements Comparable<Delivery> {
    @Override
    public int compareTo(Delivery other) {
      return Long.compare(serial, other.serial);
    }
  }

  final long event;
  final Listenable.DeliveryMode mode;
  final long ticket;

  private final Region memory;
  private final Consumer<Long> sink;
  private int node;

  Listener(
      Region memory,
      long event,
      Listenable.DeliveryMode mode,
      int node,
      long ticket,
      Consumer<Long> sink) {
    this.memory = memory;
    this.event = event;
    this.mode = mode;
    this.node = node;
    this.ticket = ticket;
    this.sink = sink;
  }

  /** Takes what was granted up to a serial number, and tells whether more may come. */
  boolean collect(long lastSerial, List<Delivery> deliveries) {
    while (node != 0) {
      long state = read(node, NodeLayout.STATE);
      if (state != (ticket | GRANTED)) {
        return state == (ticket | PENDING);
      }
      long serial = RequestLayout.detail(read(node, NodeLayout.TYPE));
      if (serial > lastSerial) {
        return true;
      }
      Delivery delivery = new Delivery(serial, read(node, EventLayout.PARAMETER), sink);
      int successor = (int) read(node, EventLayout.SUCCESSOR);
      if (!memory.compareAndSetLong((long) node + NodeLayout.STATE, state, ticket | COLLECTED)) {
        return false;
      }
      deliveries.add(delivery);
      node = successor;
    }
    return false;
  }

  /** Returns the request that is still pending, or 0. It needs the event's latch. */
  int pendingRequest() {
    int request = node;
    while (request != 0 && read(request, NodeLayout.STATE) == (ticket | GRANTED)) {
      request = (int) read(request, EventLayout.SUCCESSOR);
    }
    return request != 0 && read(request, NodeLayout.STATE) == (ticket | PENDING) ? request : 0;
  }

  private long read(int request, int field) {
    return memory.getLongVolatile((long) request + field);
  }
}
