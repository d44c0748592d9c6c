package dev.ppl;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The receiving side of an {@link Event}, or of the {@linkplain Application#abnormalExit() exits}
 * of participants. To receive a trigger, make a <i>request</i> in one of four ways:
 *
 * <ul>
 *   <li>{@link #await()} blocks until one trigger comes.
 *   <li>{@link #enableAst} has a callback run for one trigger. AST stands for <i>asynchronous
 *       system trap</i>, which is VMS's name for such a callback.
 *   <li>{@link #subscribe} has a callback run for every trigger.
 *   <li>{@link #enableSignal(long)} has one trigger break into whatever wait the calling thread is
 *       in. This <i>signal</i> is the library's own, and has nothing to do with those of Unix.
 * </ul>
 *
 * <p>A trigger that finds no request is queued, and a new request consumes the oldest queued
 * trigger. The commonest use of a signal is to stop waiting for a participant that has died:
 *
 * <pre>{@code
 * Ppl.abnormalExit().enableSignal();
 * try {
 *   Ppl.createBarrier("done", 4).await();
 * } catch (SignalException e) {
 *   System.err.println("a participant died: " + e.signal().parameter());
 * }
 * }</pre>
 *
 * <p>An AST or a signal that a pool's task has enabled ends with that task.
 *
 * <p><b>Memory consistency.</b> What precedes a trigger <i>happens-before</i> its delivery, in each
 * of the four ways.
 *
 * <p><b>After a death.</b> The dead participant's requests are cancelled. A trigger that it had
 * collected is consumed, even if its callback had yet to run.
 *
 * @param <T> what a trigger carries
 */
public interface EventSource<T> {
  /**
   * Waits for a trigger, and returns its parameter.
   *
   * @throws InterruptedException if the thread is interrupted
   */
  T await() throws InterruptedException;

  /**
   * Waits for a trigger until the time runs out.
   *
   * @return the trigger's parameter, or empty if the time ran out
   * @throws InterruptedException if the thread is interrupted
   */
  Optional<T> await(Duration timeout) throws InterruptedException;

  /** Tells whether a trigger is queued, without consuming it. */
  boolean occurred();

  /**
   * Has the next trigger call {@code routine} once. This replaces the participant's earlier AST on
   * the same source.
   *
   * <p>A participant's callbacks run on one library thread, one at a time, in the order of their
   * triggers. They run beside the program's threads, and may call the library. An exception from
   * one is logged, and later ones still run.
   *
   * @param routine gets the trigger's parameter
   */
  void enableAst(Consumer<? super T> routine);

  /**
   * Has the next trigger throw a {@link SignalException} in the calling thread, as {@link
   * #enableSignal(long)} does with the value 0.
   */
  void enableSignal();

  /**
   * Has the next trigger throw a {@link SignalException} once in the calling thread. It is thrown
   * at once if the thread is waiting in this library, and otherwise from its next such wait or
   * {@link Ppl#checkSignals()}. The waits of {@code spawn} and {@code stop} leave a signal pending.
   * This replaces the participant's earlier signal request on the same source.
   *
   * @param value comes back as {@link Signal#value()}, to tell several sources apart
   */
  void enableSignal(long value);

  /**
   * Has the next trigger run a handler once on the calling thread, at the point where {@link
   * #enableSignal(long)} would throw. If the handler returns, the wait goes on and keeps its place.
   * If it throws, the wait ends with that exception.
   *
   * @param value comes back as {@link Signal#value()}, to tell several sources apart
   */
  void enableSignal(long value, Consumer<Signal<T>> handler);

  /** Cancels this participant's AST and signal requests on this source. Its subscriptions stay. */
  void disable();

  /**
   * Calls {@code routine} for each queued trigger, and then for each later one until the
   * subscription is closed. It runs as an {@linkplain #enableAst AST} does. After each delivery the
   * subscription counts as the newest request, so subscribers take turns at {@link
   * Event#triggerOne}.
   *
   * @param routine gets the trigger's parameter
   * @return what ends the subscription
   */
  Subscription subscribe(Consumer<? super T> routine);

  /** Discards the queued triggers. */
  void reset();
}
