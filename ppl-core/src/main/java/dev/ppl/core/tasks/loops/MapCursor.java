package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.MapOptions;
import dev.ppl.Mapper;
import dev.ppl.PplException;
import dev.ppl.Result;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Steps through the outcomes of a map. All of the map's work in this JVM is done here, on the
 * consumer's thread, so a consumer that pauses holds the workers back.
 */
final class MapCursor<T extends @Nullable Object, R extends @Nullable Object>
    implements AutoCloseable {
  enum OnFailure {
    GO_ON,
    THROW_AT_ONCE,
    /** Throw once the results of all earlier items have been handed back. */
    THROW_IN_TURN
  }

  /** A worker leaves the rest of a batch that has taken this many times as long as it should. */
  private static final int OVERRUN = 10;

  private static final int MAX_ITEM_TEXT = 120;

  private final Waiters waiters = new Waiters();
  private final Engine engine;
  private final ItemReader reader;
  private final MapOptions options;
  private final MapPlan plan;
  private final OnFailure onFailure;

  /**
   * The thread that is at work on the window, which a closing thread must then leave alone. It is
   * set under this object's monitor, and cleared by a store, which cannot overflow the stack.
   */
  private volatile @Nullable Thread consumer;

  private @Nullable MapRun run;
  private @Nullable MapWindow window;
  private @Nullable ItemRange range;
  private volatile boolean closed;

  @SuppressWarnings("unchecked") // it is given only the items
  MapCursor(
      Engine engine,
      Iterator<T> items,
      MapOptions options,
      Mapper<? super T, ? extends R> function,
      OnFailure onFailure) {
    this.engine = engine;
    this.options = options;
    this.onFailure = onFailure;
    reader = new ItemReader(items);
    plan =
        new MapPlan(
            (Mapper<@Nullable Object, ?>) requireNonNull(function, "function"),
            options.timeout().map(Timeouts::nanos).orElse(0L),
            onFailure != OnFailure.GO_ON,
            options.chunk().isPresent() ? Long.MAX_VALUE : OVERRUN * engine.batchNanos());
  }

  /** Moves to the next outcome, and returns false at the end. Whatever it throws ends the map. */
  boolean advance() throws InterruptedException, ExecutionException {
    ItemRange current = range;
    if (current != null) {
      current.items[current.next - 1] = null;
      current.outcomes[current.next - 1] = null;
    }
    if (current == null || current.next == current.done || closed) {
      current = nextRange();
      if (current == null) {
        return false;
      }
    }
    int index = current.next++;
    if (onFailure != OnFailure.GO_ON && current.outcomes[index] instanceof Outcome failed) {
      closed = true; // even if the next call overflows the stack
      throw fail(
          new MapWindow.Failure(
              current.origin + index, current.items[index], requireNonNull(failed.failure())));
    }
    return true;
  }

  /**
   * Like {@link #advance} with {@link OnFailure#THROW_AT_ONCE}, but adds all the values that are
   * ready to a list.
   */
  @SuppressWarnings("unchecked") // the function made them
  boolean advanceInto(List<R> values) throws InterruptedException, ExecutionException {
    ItemRange ready = nextRange();
    if (ready != null) {
      // Unlike a sublist, a list of a whole array is copied in bulk.
      values.addAll(
          (List<R>) Arrays.asList(Arrays.copyOfRange(ready.outcomes, ready.next, ready.done)));
      ready.next = ready.done;
    }
    return ready != null;
  }

  @SuppressWarnings({"unchecked", "NullAway"}) // the function made it, and may make null
  R value() {
    ItemRange current = requireNonNull(range);
    return (R) current.outcomes[current.next - 1];
  }

  @SuppressWarnings({"unchecked", "NullAway"}) // it came from the items, which may be null
  Result<T, R> result() {
    ItemRange current = requireNonNull(range);
    T item = (T) current.items[current.next - 1];
    return current.outcomes[current.next - 1] instanceof Outcome failed
        ? new Result<>(item, null, failed.failure())
        : new Result<>(item, value(), null);
  }

  private @Nullable ItemRange nextRange() throws InterruptedException, ExecutionException {
    range = null;
    try {
      beginWork();
      Waiters.checkInterruptAndSignals();
      while (!closed) {
        MapWindow open = window != null ? window : open();
        open.collect();
        MapWindow.Failure failure = open.firstFailure();
        if (failure != null && onFailure == OnFailure.THROW_AT_ONCE) {
          throw fail(failure);
        }
        open.startMore();
        range = open.deliverable(!options.isUnordered());
        if (range != null) {
          break;
        } else if (open.isEmpty()) {
          reader.rethrowFailure();
          break;
        }
        engine.await(waiters, () -> closed || open.hasUpdates());
      }
      return range;
    } finally {
      consumer = null;
      if (range == null || closed) {
        close();
      }
    }
  }

  private synchronized void beginWork() {
    consumer = Thread.currentThread();
  }

  private MapWindow open() throws ExecutionException {
    try {
      run = engine.startMap(plan, waiters);
    } catch (PplException e) {
      throw new ExecutionException(e);
    }
    window = new MapWindow(engine, reader, run, options, plan.stopsAtFailure());
    return window;
  }

  /** Stops the other items and waits for that, so that none writes to shared memory afterwards. */
  private ExecutionException fail(MapWindow.Failure failure) throws InterruptedException {
    try {
      beginWork();
      MapWindow open = requireNonNull(window);
      close();
      while (open.discardAndCheckRunning()) {
        engine.await(waiters, open::hasUpdates);
      }
    } finally {
      consumer = null;
    }
    return new ExecutionException(
        "item "
            + failure.number()
            + " ("
            + describe(failure.item())
            + ") failed: "
            + failure.cause(),
        failure.cause());
  }

  private static String describe(@Nullable Object item) {
    try {
      String text = String.valueOf(item);
      return text.length() <= MAX_ITEM_TEXT ? text : text.substring(0, MAX_ITEM_TEXT) + "...";
    } catch (RuntimeException brokenToString) {
      return requireNonNull(item).getClass().getName();
    }
  }

  /**
   * Stops the work without waiting. Any thread may call it; a consumer that is at work does the
   * stopping itself.
   */
  @Override
  public void close() {
    closed = true;
    if (!tryStop()) {
      engine.wake(waiters);
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private synchronized boolean tryStop() {
    Thread atWork = consumer;
    if (atWork != null && atWork != Thread.currentThread()) {
      return false;
    }
    if (window != null && run != null) {
      window.stopAfter(-1);
      run.close();
      run = null;
    }
    return true;
  }
}
