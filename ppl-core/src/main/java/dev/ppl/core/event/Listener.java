package dev.ppl.core.event;

import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.GRANTED;
import static dev.ppl.core.element.RequestLayout.PENDING;

import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.wait.Link;
import dev.ppl.core.wait.Subscribers;
import dev.ppl.shm.Region;
import java.util.List;
import java.util.function.Consumer;

/** This participant's side of an AST, signal or subscription, guarded by its {@link Listeners}. */
final class Listener implements Subscribers.Subscriber {
  /** A parameter on its way to a sink. The serial numbers give the order of the triggers. */
  static final class Delivery implements Comparable<Delivery> {
    final long serial;
    final Long parameter;
    final Consumer<Long> sink;

    /** Whether it has been collected from its request and not yet handed to the sink. */
    boolean due;

    Delivery(long serial, long parameter, Consumer<Long> sink) {
      this.serial = serial;
      this.parameter = parameter;
      this.sink = sink;
    }

    @Override
    public int compareTo(Delivery other) {
      return Long.compare(serial, other.serial);
    }
  }

  final long event;
  final Listenable.DeliveryMode mode;
  final Link<Subscribers.Subscriber> subscription = new Link<>(this);
  final Link<Listener> notified = new Link<>(this);
  private final Listeners listeners;
  private final Region memory;
  private final long ticket;
  private final Consumer<Long> sink;
  private int node;

  Listener(
      Listeners listeners,
      Region memory,
      long event,
      Listenable.DeliveryMode mode,
      int node,
      long ticket,
      Consumer<Long> sink) {
    this.listeners = listeners;
    this.memory = memory;
    this.event = event;
    this.mode = mode;
    this.node = node;
    this.ticket = ticket;
    this.sink = sink;
  }

  @Override
  public void onNotified() {
    notified.appendTo(listeners.notified);
  }

  /** Takes what was granted up to a serial number, and tells whether it left a later grant. */
  boolean collect(long lastSerial, List<Delivery> deliveries) {
    while (node != 0 && read(node, NodeLayout.STATE) == (ticket | GRANTED)) {
      long serial = RequestLayout.detailNear(read(node, NodeLayout.TYPE), lastSerial);
      if (serial > lastSerial) {
        return true;
      }
      Delivery delivery = new Delivery(serial, read(node, EventLayout.PARAMETER), sink);
      int successor = (int) read(node, EventLayout.SUCCESSOR);
      // Added first, so that nothing can fail between collecting it and recording that.
      deliveries.add(delivery);
      delivery.due =
          memory.compareAndSetLong(
              (long) node + NodeLayout.STATE, ticket | GRANTED, ticket | COLLECTED);
      node = delivery.due ? successor : 0;
    }
    return false;
  }

  /** Tells whether nothing more can come: it has fired, was cancelled, or lost its event. */
  boolean hasEnded() {
    long state = node == 0 ? 0 : read(node, NodeLayout.STATE);
    return state != (ticket | PENDING) && state != (ticket | GRANTED);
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
