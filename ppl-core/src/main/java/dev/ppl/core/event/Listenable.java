package dev.ppl.core.event;

import dev.ppl.EventSource;
import dev.ppl.Signal;
import dev.ppl.SignalException;
import dev.ppl.Subscription;
import java.util.Objects;
import java.util.function.Consumer;

/** Reduces every way of hearing of an event, apart from awaiting it, to one method. */
public interface Listenable<T> extends EventSource<T> {
  /**
   * How a trigger is delivered. A participant has at most one AST and one signal pending per event.
   */
  enum DeliveryMode {
    AST,
    SIGNAL,
    SUBSCRIPTION
  }

  /** Returns the participation's dispatcher. */
  NotificationDispatcher dispatcher();

  /**
   * Makes a request.
   *
   * @param sink takes what the request is granted with, and never blocks
   * @return what cancels the request
   */
  Subscription listen(DeliveryMode mode, Consumer<T> sink);

  @Override
  default void enableAst(Consumer<? super T> routine) {
    EnabledByTask.add(listen(DeliveryMode.AST, dispatcher().astSink(routine)));
  }

  @Override
  default Subscription subscribe(Consumer<? super T> routine) {
    return listen(DeliveryMode.SUBSCRIPTION, dispatcher().astSink(routine));
  }

  @Override
  default void enableSignal() {
    enableSignal(0);
  }

  @Override
  default void enableSignal(long value) {
    enableSignal(
        value,
        new Consumer<>() {
          @Override
          public void accept(Signal<T> signal) {
            throw new SignalException(signal);
          }
        });
  }

  @Override
  default void enableSignal(long value, Consumer<Signal<T>> handler) {
    EnabledByTask.add(
        listen(
            DeliveryMode.SIGNAL,
            dispatcher().signalSink(value, Objects.requireNonNull(handler, "handler"))));
  }
}
