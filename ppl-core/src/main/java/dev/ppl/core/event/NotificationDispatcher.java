package dev.ppl.core.event;

import static dev.ppl.core.store.ControlLayout.CHANGE_SEQUENCE;
import static dev.ppl.core.store.ControlLayout.NOTIFY_EVENT_COUNT;
import static dev.ppl.core.store.ControlLayout.NOTIFY_SEQUENCE;

import dev.ppl.PplException;
import dev.ppl.Signal;
import dev.ppl.Status;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.roster.ExitLog;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import java.util.Objects;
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
     * Is called on the dispatcher's thread after the roster has changed, or a recovery has ended.
     */
    void changed();
  }

  final Listeners listeners;
  private final ElementContext context;
  private final ControlFile control;
  private final Region memory;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final Recipient recipient;
  private final AstRunner asts = new AstRunner();
  private final AdaptiveBackoff backoff = AdaptiveBackoff.forLongWaits();

  // Each is raised only after its work is done, so work that an Error cuts short is done again.
  private volatile long sequenceSeen = -1;
  private volatile long exitsSeen;
  private long changesDispatched = -1;
  private long changesHandled = -1;
  private boolean mustWake;

  /** Makes the dispatcher of a participant that has just joined. */
  public NotificationDispatcher(ElementContext context, Recipient recipient) {
    this.context = context;
    this.recipient = recipient;
    control = context.control();
    memory = control.memory();
    waits = context.store().waits();
    lifecycle = waits.lifecycle();
    listeners = new Listeners(this, waits.subscribers());
    exitsSeen = ExitLog.count(control);
  }

  /** Draws the serial number of a delivery that is about to be published. */
  static long nextSerial(Region memory) {
    return memory.getAndAddLong(NOTIFY_SEQUENCE, 1) + 1;
  }

  @Override
  public void run() {
    while (!lifecycle.isClosed()) {
      try {
        long sequence = memory.getLongVolatile(NOTIFY_SEQUENCE);
        long changes = memory.getLongVolatile(CHANGE_SEQUENCE);
        if (changes != changesHandled) {
          waits.wakeAll();
          recipient.changed();
          changesHandled = changes;
        }
        dispatchPending();
        context.dataFiles().detachDeleted();
        awaitNotification(sequence);
      } catch (InterruptedException notMeantForThisThread) {
        // Hosts such as Maven interrupt every thread that a program leaves behind.
      } catch (PplException failure) {
        if (failure.status() != Status.CLOSED) {
          throw failure;
        }
      }
    }
    asts.close();
  }

  private void awaitNotification(long seen) throws InterruptedException {
    int channel = EventCount.channel(context.roster().slot());
    CallRecord call = context.beginCall(null);
    try (Wait wait = call.beginWaitWithoutSignals(backoff, Timeouts.FOREVER)) {
      while (memory.getLongVolatile(NOTIFY_SEQUENCE) == seen) {
        wait.pause(memory, NOTIFY_EVENT_COUNT, channel);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public boolean dispatchPending() {
    if (lifecycle.isClosed()) {
      return false;
    }
    if (memory.getLongVolatile(NOTIFY_SEQUENCE) != sequenceSeen
        || ExitLog.count(control) != exitsSeen) {
      try {
        dispatch();
      } catch (Error e) {
        // The dispatcher's own thread must finish the round if this was another.
        waits.calls().wakeUpLost = true;
        throw e;
      }
    }
    return true;
  }

  private synchronized void dispatch() {
    long sequence = memory.getLongVolatile(NOTIFY_SEQUENCE);
    // Counted first, so that what a participant triggered comes before its exit.
    long exits = ExitLog.count(control);
    // Whatever was triggered before a delivery up to this number has been posted by now.
    long lastSerial = memory.getLongVolatile(NOTIFY_SEQUENCE);
    long changes = memory.getLongVolatile(CHANGE_SEQUENCE);
    if (changes != changesDispatched) {
      waits.subscribers().notifyEveryBucket(); // Someone may have died before it could post.
      changesDispatched = changes;
    }
    context.board().deliver(waits.subscribers());
    listeners.deliver(lastSerial);
    for (long number = exitsSeen; number < exits && !lifecycle.isClosed(); number++) {
      mustWake = true;
      recipient.exited(ExitLog.read(control, number));
      exitsSeen = number + 1;
    }
    if (mustWake) {
      waits.wakeAll();
      mustWake = false;
    }
    sequenceSeen = sequence;
  }

  /** Returns a sink that has a routine run as an AST. */
  <T> Consumer<T> astSink(Consumer<? super T> routine) {
    Objects.requireNonNull(routine, "routine");
    return parameter -> asts.submit(() -> routine.accept(parameter));
  }

  /** Returns a sink that raises a signal in the calling thread. */
  <T> Consumer<T> signalSink(long value, Consumer<Signal<T>> handler) {
    ThreadWaitState threadState = ThreadWaitState.listeningTo(this);
    return new Consumer<>() {
      @Override
      public void accept(T parameter) {
        threadState.post(
            () -> {
              if (!lifecycle.isClosed()) {
                handler.accept(new Signal<>(value, parameter));
              }
            });
      }
    };
  }
}
