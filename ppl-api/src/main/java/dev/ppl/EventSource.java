package dev.ppl;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A queue of requests (awaits, ASTs, signals, subscriptions) and a queue of unserved triggers. A
 * new request consumes the oldest queued trigger, if there is one.
 *
 * @param <T> what a trigger carries
 */
public interface EventSource<T> {
  /** Waits for a trigger and returns its parameter. */
  T await() throws InterruptedException;

  /** Like {@link #await()}; empty on time-out. */
  Optional<T> await(Duration timeout) throws InterruptedException;

  /** Tells whether a trigger is queued. */
  boolean occurred();

  /**
   * Has the next trigger call {@code routine} once, replacing this participant's earlier AST. ASTs
   * run on a library thread, one at a time per participant, in trigger order, and may call the
   * library. One that throws is logged and stops nothing.
   */
  void enableAst(Consumer<? super T> routine);

  /** Like {@link #enableSignal(long)} with the value 0. */
  void enableSignal();

  /**
   * Has the next trigger throw a {@link SignalException} once in the calling thread: at once if it
   * is waiting in the library, else at its next wait or {@link Ppl#checkSignals()}. Replaces this
   * participant's earlier signal request. {@code spawn} and {@code stop} leave a signal pending.
   */
  void enableSignal(long value);

  /**
   * Like {@link #enableSignal(long)}, but runs {@code handler} on the calling thread. If the
   * handler returns, the wait goes on with its place kept.
   */
  void enableSignal(long value, Consumer<Signal<T>> handler);

  /** Cancels this participant's AST and signal requests. */
  void disable();

  /**
   * Calls {@code routine}, as an AST, for the queued triggers and then for each later one until
   * closed. Once served, it counts as the newest request.
   */
  Subscription subscribe(Consumer<? super T> routine);

  /** Discards the queued triggers. */
  void reset();
}
