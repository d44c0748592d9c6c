package dev.ppl;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** Any failure other than a bad argument. A failed call changes nothing. */
public class PplException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** What went wrong. */
  private final Status status;

  /** Makes an exception without a cause. */
  public PplException(Status status, String message) {
    super(message);
    this.status = requireNonNull(status, "status");
  }

  /** Makes an exception with a cause. */
  public PplException(Status status, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.status = requireNonNull(status, "status");
  }

  /** Returns what went wrong, for programs to test. */
  public Status status() {
    return status;
  }
}
