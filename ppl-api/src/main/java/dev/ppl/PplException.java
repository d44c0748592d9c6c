package dev.ppl;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A failure of the library, with a {@link Status} for programs to test and a message that tells
 * people what to do. Bad arguments throw the JDK's usual exceptions instead. A call that throws
 * this has changed nothing, unless its documentation says otherwise.
 *
 * <pre>{@code
 * try {
 *   Ppl.initialize(ApplicationOptions.named("indexer").formOnly());
 * } catch (PplException e) {
 *   if (e.status() != Status.APPLICATION_EXISTS) {
 *     throw e;
 *   }
 *   System.err.println("the indexer is already running");
 * }
 * }</pre>
 */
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
