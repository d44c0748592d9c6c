package dev.ppl.core.departure;

import dev.ppl.Exit;
import dev.ppl.Subscription;
import dev.ppl.core.event.Listenable;
import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.wait.AdaptiveBackoff;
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
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One participant's own queue of normal or abnormal exits. It needs no shared memory. */
final class ExitEvent implements Listenable<Exit> {
  private static final int MOST_QUEUED = 1024;

  private final Waits waits;
  private final NotificationDispatcher courier;
  private final @Nullable Runnable onInterest;
  private final ArrayDeque<Exit> queued = new ArrayDeque<>();
  private final List<Request> requests = new ArrayList<>();

  ExitEvent(Waits waits, NotificationDispatcher courier, @Nullable Runnable onInterest) {
    this.waits = waits;
    this.courier = courier;
    this.onInterest = onInterest;
  }

  /** An await has no way and no sink, and keeps its exit. */
  private final class Request implements PendingWait, Subscription {
    private final @Nullable DeliveryMode way;
    private final @Nullable Consumer<Exit> sink;
    private volatile @Nullable Exit exit;

    Request(@Nullable DeliveryMode way, @Nullable Consumer<Exit> sink) {
      this.way = way;
      this.sink = sink;
    }

    /** Returns whether the request stands. */
    boolean serve(Exit served) {
      exit = served;
      if (sink != null) {
        sink.accept(served);
      }
      return way == DeliveryMode.SUBSCRIPTION;
    }

    @Override
    public boolean isServed(int offset, long ticket) {
      return exit != null;
    }

    @Override
    public boolean withdraw(int offset, long ticket) {
      synchronized (ExitEvent.this) {
        return requests.remove(this);
      }
    }

    @Override
    public void close() {
      courier.catchUp();
      withdraw(0, 0);
    }
  }

  synchronized void trigger(Exit exit) {
    if (requests.isEmpty()) {
      if (queued.size() == MOST_QUEUED) {
        queued.remove();
      }
      queued.add(exit);
    }
    for (Iterator<Request> each = requests.iterator(); each.hasNext(); ) {
      if (!each.next().serve(exit)) {
        each.remove();
      }
    }
  }

  private Request request(@Nullable DeliveryMode way, @Nullable Consumer<Exit> sink) {
    showInterest();
    Request request = new Request(way, sink);
    synchronized (this) {
      if (way == DeliveryMode.AST || way == DeliveryMode.SIGNAL) {
        cancel(way);
      }
      boolean stands = true;
      while (stands && !queued.isEmpty()) {
        stands = request.serve(queued.remove());
      }
      if (stands) {
        requests.add(request);
      }
    }
    return request;
  }

  private synchronized void cancel(DeliveryMode way) {
    for (Iterator<Request> each = requests.iterator(); each.hasNext(); ) {
      if (each.next().way == way) {
        each.remove();
      }
    }
  }

  private void showInterest() {
    bringUpToDate();
    if (onInterest != null) {
      onInterest.run();
    }
  }

  private void bringUpToDate() {
    waits.checkOpen();
    courier.catchUp();
  }

  @Override
  public NotificationDispatcher courier() {
    return courier;
  }

  @Override
  public Subscription listen(DeliveryMode way, Consumer<Exit> sink) {
    return request(way, sink);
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
    Request request = request(null, null);
    try (Wait wait = waits.begin(AdaptiveBackoff.sleepy(), timeout).at("exit event")) {
      return wait.until(request, 0, 0, null, 0, 0) ? request.exit : null;
    }
  }

  @Override
  public boolean occurred() {
    showInterest();
    synchronized (this) {
      return !queued.isEmpty();
    }
  }

  @Override
  public void disable() {
    bringUpToDate();
    cancel(DeliveryMode.AST);
    cancel(DeliveryMode.SIGNAL);
  }

  @Override
  public void reset() {
    bringUpToDate();
    synchronized (this) {
      queued.clear();
    }
  }
}
