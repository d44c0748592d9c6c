package dev.ppl.core.tasks.wire;

/** The text, stack trace and causes of an exception that may not survive serialization itself. */
@SuppressWarnings("OverrideThrowableToString") // it prints as the original would
final class StandIn extends Exception {
  private static final long serialVersionUID = 1;

  /** Also ends a cycle of causes. */
  private static final int MAX_CAUSES = 16;

  private StandIn(Throwable original, int causesLeft) {
    super(textOf(original));
    setStackTrace(original.getStackTrace());
    Throwable cause = original.getCause();
    if (cause != null && causesLeft > 0) {
      initCause(new StandIn(cause, causesLeft - 1));
    }
  }

  static StandIn of(Throwable original) {
    return new StandIn(original, MAX_CAUSES);
  }

  private static String textOf(Throwable original) {
    try {
      return original.toString();
    } catch (RuntimeException brokenGetMessage) {
      return original.getClass().getName();
    }
  }

  @Override
  public String toString() {
    return String.valueOf(getMessage());
  }
}
