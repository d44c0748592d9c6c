package dev.ppl.core.event;

import static dev.ppl.core.store.ControlLayout.CHANGE_SEQUENCE;
import static dev.ppl.core.store.ControlLayout.NOTIFY_EVENT_COUNT;
import static dev.ppl.core.store.ControlLayout.NOTIFY_SEQUENCE;

import dev.ppl.PplException;
import dev.ppl.Signal;
import dev.ppl.core.roster.ExitLog;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Log;
import dev.ppl.shm.Region;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Delivers to one participant what none of its threads is waiting for: ASTs, signals, exits and
 * changes of the roster. Its thread sleeps until there is something. Any other thread that must be
 * up to date calls {@link #dispatchPending}, which takes no latch and runs none of the user's code.
 */
public final class NotificationDispatcher implements ThreadWaitState.SignalSource, Runnable {
  /** Takes what does not come from an event. */
  public interface Recipient {
    /** Takes an exit, under the dispatcher's monitor; null stands for some that were missed. */
    void exited(ExitLog.@Nullable Entry entry);

    /**
     * Is called on the dispatcher's thread after the roster or the set of data files has changed.
     */
    void changed();
  }

  private final ControlFile control;
  private final Region memory;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final int index;
  private final Recipient recipient;
  private final AstRunner asts = new AstRunner();
  private final Set<Listener> listeners = new LinkedHashSet<>();
  private volatile long sequenceSeen = -1;
  private volatile long exitsSeen;

  /** Makes the dispatcher of a participant that has just joined. */
  public NotificationDispatcher(ControlFile control, Waits waits, int index, Recipient recipient) {
    this.control = control;
    this.waits = waits;
    lifecycle = waits.lifecycle();
    this.index = index;
    this.recipient = recipient;
    memory = control.memory();
    exitsSeen = ExitLog.count(control);
  }

  /** Draws the serial number of a delivery that is about to be published. */
  static long nextSerial(Region memory) {
    return memory.getAndAddLong(NOTIFY_SEQUENCE, 1) + 1;
  }

  /** Wakes a participant's dispatcher for a delivery that has been published. */
  static void notifyParticipant(Region memory, int index) {
    memory.getAndAddLong(NOTIFY_SEQUENCE, 1);
    EventCount.wake(memory, NOTIFY_EVENT_COUNT, EventCount.channel(index));
  }

  @Override
  public void run() {
    AdaptiveBackoff backoff = AdaptiveBackoff.forLongWaits();
    long changesSeen = -1;
    while (!lifecycle.isClosed()) {
      long sequence = memory.getLongVolatile(NOTIFY_SEQUENCE);
      try {
        long changes = memory.getLongVolatile(CHANGE_SEQUENCE);
        if (changes != changesSeen) {
          changesSeen = changes;
          waits.wakeAll();
          recipient.changed();
        }
        dispatchPending();
      } catch (RuntimeException | OutOfMemoryError failure) {
        if (!lifecycle.isClosed()) {
          Log.warn(
              "cannot deliver the notifications of application \"" + control.name() + "\"",
              failure);
        }
      }
      awaitNotification(backoff, sequence);
    }
    asts.close();
  }

  private void awaitNotification(AdaptiveBackoff backoff, long seen) {
    try (Wait wait = waits.beginWithoutSignals(backoff, Timeouts.FOREVER)) {
      while (memory.getLongVolatile(NOTIFY_SEQUENCE) == seen) {
        wait.pause(memory, NOTIFY_EVENT_COUNT, EventCount.channel(index));
      }
    } catch (InterruptedException | PplException closedOrNotMeantForUs) {
      // The loop looks at whether the participation is closed.
    }
  }

  @Override
  public boolean dispatchPending() {
    if (lifecycle.isClosed()) {
      return false;
    }
    if (memory.getLongVolatile(NOTIFY_SEQUENCE) != sequenceSeen
        || ExitLog.count(control) != exitsSeen) {
      dispatch();
    }
    return true;
  }

  private synchronized void dispatch() {
    long sequence = memory.getLongVolatile(NOTIFY_SEQUENCE);
    // Counted first, so that what a participant triggered comes before its exit.
    long exits = ExitLog.count(control);
    // Whatever was triggered before a delivery up to this number has been published by now.
    long lastSerial = memory.getLongVolatile(NOTIFY_SEQUENCE);
    if (!listeners.isEmpty()) {
      deliver(lastSerial);
    }
    if (exitsSeen < exits) {
      for (long number = exitsSeen; number < exits && !lifecycle.isClosed(); number++) {
        recipient.exited(ExitLog.read(control, number));
      }
      exitsSeen = exits;
      waits.wakeAll();
    }
    sequenceSeen = sequence;
  }

  private void deliver(long lastSerial) {
    List<Listener.Delivery> deliveries = new ArrayList<>();
    for (Iterator<Listener> each = listeners.iterator(); each.hasNext(); ) {
      if (!each.next().collect(lastSerial, deliveries)) {
        each.remove();
      }
    }
    Collections.sort(deliveries);
    for (Listener.Delivery delivery : deliveries) {
      delivery.sink().accept(delivery.parameter());
    }
  }

  synchronized void add(Listener listener) {
    listeners.add(listener);
  }

  /** Returns this participant's pending AST or signal on an event, or 0. It needs the latch. */
  synchronized int pendingRequest(long event, Listenable.DeliveryMode mode) {
    for (Listener listener : listeners) {
      if (listener.event == event && listener.mode == mode && listener.pendingRequest() != 0) {
        return listener.pendingRequest();
      }
    }
    return 0;
  }

  synchronized int pendingRequest(Listener listener) {
    return listener.pendingRequest();
  }

  /** Forgets the listeners whose requests were cancelled. */
  synchronized void forgetCancelled() {
    deliver(0);
  }

  /** Returns a sink that has a routine run as an AST. */
  <T> Consumer<T> astSink(Consumer<? super T> routine) {
    Objects.requireNonNull(routine, "routine");
    return parameter -> asts.submit(() -> routine.accept(parameter));
  }

  /** Returns a sink that raises a signal in the calling thread. */
  <T> Consumer<T> signalSink(long value, Consumer<Signal<T>> handler) {
    ThreadWaitState waiter = ThreadWaitState.listeningTo(this);
    return new Consumer<>() {
      @Override
      public void accept(T parameter) {
        waiter.post(
            () -> {
              if (!lifecycle.isClosed()) {
                handler.accept(new Signal<>(value, parameter));
              }
            });
      }
    };
  }
}
