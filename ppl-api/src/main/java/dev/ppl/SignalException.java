package dev.ppl;

/**
 * Ends a wait because a {@linkplain EventSource#enableSignal(long) signal} without a handler has
 * arrived. The wait has acquired nothing. The status is {@link Status#SIGNALLED}.
 *
 * <pre>{@code
 * Ppl.createEvent("stop").enableSignal();
 * try {
 *   while (true) {
 *     compute();
 *     Ppl.checkSignals();
 *   }
 * } catch (SignalException e) {
 *   System.out.println("stopped with " + e.signal().parameter());
 * }
 * }</pre>
 */
public final class SignalException extends PplException {
  private static final long serialVersionUID = 1;

  /** The signal that was raised. */
  private final Signal<?> signal;

  /** Makes the exception for {@code signal}. */
  public SignalException(Signal<?> signal) {
    super(Status.SIGNALLED, "signal " + signal.value() + " was raised by " + signal.parameter());
    this.signal = signal;
  }

  /** Returns the signal. */
  public Signal<?> signal() {
    return signal;
  }
}
