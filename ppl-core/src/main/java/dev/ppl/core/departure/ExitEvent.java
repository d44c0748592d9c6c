package dev.ppl.core.departure;

import dev.ppl.Exit;
import dev.ppl.Subscription;
import dev.ppl.core.event.Listenable;
import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.PendingWait;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One participant's own queue of normal or abnormal exits. It needs no shared memory. */
final class ExitEvent implements Listenable<Exit> {
  private static final int MOST_QUEUED = 1024;

  private final Waits waits;
  private final Lifecycle lifecycle;
  private final NotificationDispatcher dispatcher;
  private final @Nullable Runnable onListening;
  private final Queue<Exit> queued = new ArrayDeque<>(MOST_QUEUED + 1);
  private final List<Request> requests = new ArrayList<>();

  /** The index in the last exit that was queued or granted. */
  private int lastIndex = -1;

  ExitEvent(Waits waits, NotificationDispatcher dispatcher, @Nullable Runnable onListening) {
    this.waits = waits;
    lifecycle = waits.lifecycle();
    this.dispatcher = dispatcher;
    this.onListening = onListening;
  }

  /**
   * A listener or a blocked thread. The latter has no mode and no sink, and reads the exit here.
   */
  private final class Request implements PendingWait, Subscription, CallRecord.Subject {
    private final @Nullable DeliveryMode mode;
    private final @Nullable Consumer<Exit> sink;
    private volatile @Nullable Exit exit;

    Request(@Nullable DeliveryMode mode, @Nullable Consumer<Exit> sink) {
      this.mode = mode;
      this.sink = sink;
    }

    /** Returns whether the request stays registered. */
    boolean grant(Exit granted) {
      Exit last = exit;
      if (sink != null && (last == null || last.index() != granted.index())) {
        sink.accept(granted);
      }
      exit = granted;
      return mode == DeliveryMode.SUBSCRIPTION;
    }

    @Override
    public boolean isGranted(int offset, long ticket) {
      return exit != null;
    }

    @Override
    public boolean tryCancel(CallRecord call, int offset, long ticket) {
      return remove();
    }

    @Override
    public void recoverCall(CallRecord call, int failedId, long ticket) {
      remove();
    }

    private boolean remove() {
      synchronized (ExitEvent.this) {
        return requests.remove(this);
      }
    }

    @Override
    public void close() {
      dispatcher.dispatchPending();
      remove();
    }
  }

  /** Doing this again for the same exit, after an Error, only finishes it. */
  synchronized void trigger(Exit exit) {
    if (requests.isEmpty() && lastIndex != exit.index()) {
      if (queued.size() == MOST_QUEUED) {
        queued.remove();
      }
      queued.add(exit);
    }
    lastIndex = exit.index();
    for (Iterator<Request> each = requests.iterator(); each.hasNext(); ) {
      if (!each.next().grant(exit)) {
        each.remove();
      }
    }
  }

  private Request add(Request request) {
    markListening();
    DeliveryMode mode = request.mode;
    synchronized (this) {
      if (mode == DeliveryMode.AST || mode == DeliveryMode.SIGNAL) {
        cancel(mode);
      }
      boolean staysRegistered = true;
      while (staysRegistered && !queued.isEmpty()) {
        staysRegistered = request.grant(queued.remove());
      }
      if (staysRegistered) {
        requests.add(request);
      }
    }
    return request;
  }

  private synchronized void cancel(DeliveryMode mode) {
    for (Iterator<Request> each = requests.iterator(); each.hasNext(); ) {
      if (each.next().mode == mode) {
        each.remove();
      }
    }
  }

  private void markListening() {
    refresh();
    if (onListening != null) {
      onListening.run();
    }
  }

  private void refresh() {
    lifecycle.checkOpen();
    dispatcher.dispatchPending();
  }

  @Override
  public NotificationDispatcher dispatcher() {
    return dispatcher;
  }

  @Override
  public Subscription listen(DeliveryMode mode, Consumer<Exit> sink) {
    return add(new Request(mode, sink));
  }

  @Override
  public Exit await() throws InterruptedException {
    return Objects.requireNonNull(await(Timeouts.FOREVER));
  }

  @Override
  public Optional<Exit> await(Duration timeout) throws InterruptedException {
    return Optional.ofNullable(await(Timeouts.nanos(timeout)));
  }

  private @Nullable Exit await(long timeout) throws InterruptedException {
    waits.enter();
    Request request = new Request(null, null);
    CallRecord call = waits.calls().begin(request);
    try (Wait wait = call.beginWait(AdaptiveBackoff.forLongWaits(), timeout).at("exit event")) {
      add(request);
      return wait.until(request, 0, 0, null, 0, 0) ? request.exit : null;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public boolean occurred() {
    markListening();
    synchronized (this) {
      return !queued.isEmpty();
    }
  }

  @Override
  public void disable() {
    refresh();
    cancel(DeliveryMode.AST);
    cancel(DeliveryMode.SIGNAL);
  }

  @Override
  public void reset() {
    refresh();
    synchronized (this) {
      queued.clear();
    }
  }
}
