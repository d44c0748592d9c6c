package dev.ppl.core.tasks.wire;

import dev.ppl.PplException;
import org.jspecify.annotations.Nullable;

/** The text, stack trace and causes of an exception that may not survive serialization itself. */
@SuppressWarnings("OverrideThrowableToString") // it prints as the original would
public final class StandIn extends Exception {
  private static final long serialVersionUID = 1;

  /** The most causes that are copied. It also ends a cycle of causes. */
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

  /**
   * Returns the stand-in of an exception that could not be serialized or read back, and any other
   * as it is.
   */
  public static @Nullable Throwable unwrap(@Nullable Throwable failure) {
    return failure instanceof PplException && failure.getCause() instanceof StandIn standIn
        ? standIn
        : failure;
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
