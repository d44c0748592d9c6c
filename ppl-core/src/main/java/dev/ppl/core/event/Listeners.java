package dev.ppl.core.event;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.wait.Link;
import dev.ppl.core.wait.Subscribers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One participant's ASTs, signals and subscriptions on events. They share the monitor of its
 * dispatcher, under which they are notified.
 */
final class Listeners {
  /** Those that may have something to collect. */
  final Link<Listener> notified = new Link<>(null);

  private final Object monitor;
  private final Subscribers subscribers;

  /** The latest AST and signal of each event, which a later one replaces. */
  private final Map<Long, Listener> replaceable = new HashMap<>();

  /** A field, so that what an Error leaves here is delivered by the next round. */
  private final List<Listener.Delivery> deliveries = new ArrayList<>();

  Listeners(Object monitor, Subscribers subscribers) {
    this.monitor = monitor;
    this.subscribers = subscribers;
  }

  private static long key(long event, Listenable.DeliveryMode mode) {
    return mode == Listenable.DeliveryMode.AST ? event : -event;
  }

  /** Adds a listener, under its event's latch and before its request can be granted. */
  void add(Listener listener) {
    synchronized (monitor) {
      subscribers.add(CellLayout.cell(listener.event), listener.subscription);
      if (listener.mode != Listenable.DeliveryMode.SUBSCRIPTION) {
        replaceable.put(key(listener.event, listener.mode), listener);
      }
    }
  }

  /** Returns this participant's latest AST or signal on an event, if it has not ended. */
  @Nullable Listener find(long event, Listenable.DeliveryMode mode) {
    synchronized (monitor) {
      return replaceable.get(key(event, mode));
    }
  }

  /** Returns a listener's pending request, or 0. It needs the event's latch. */
  int pendingRequest(Listener listener) {
    synchronized (monitor) {
      return listener.pendingRequest();
    }
  }

  void forgetIfEnded(Listener listener) {
    synchronized (monitor) {
      if (listener.hasEnded()) {
        replaceable.remove(key(listener.event, listener.mode), listener);
        subscribers.remove(listener.subscription);
      }
    }
  }

  /** Hands over what was granted up to a serial number, in that order, under the monitor. */
  void deliver(long lastSerial) {
    for (Link<Listener> link = notified.next(); link != notified; ) {
      Listener listener = link.item();
      link = link.next();
      if (!listener.collect(lastSerial, deliveries)) {
        forgetIfEnded(listener);
        listener.notified.remove();
      }
    }
    if (!deliveries.isEmpty()) {
      // A copy is sorted, because an Error in the middle of sorting could lose elements.
      Listener.Delivery[] ordered = deliveries.toArray(new Listener.Delivery[0]);
      Arrays.sort(ordered);
      for (Listener.Delivery delivery : ordered) {
        if (delivery.due) {
          delivery.sink.accept(delivery.parameter);
          delivery.due = false;
        }
      }
      deliveries.clear();
    }
  }
}
