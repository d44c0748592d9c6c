package dev.ppl;

/** A signal that had no handler. Its status is {@link Status#SIGNALLED}. */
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
