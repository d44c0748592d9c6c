package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * How a participant departed. By the time anyone sees an exit, the participant's waits have been
 * withdrawn, the quorums of the barriers at which it had enlisted have been lowered, and its locks,
 * permits, claims and sections have been released.
 *
 * <pre>{@code
 * Exit exit = Ppl.abnormalExit().await();
 * System.err.println("process " + exit.pid() + " ended: " + exit.cause());
 * }</pre>
 *
 * @param index the participant's index
 * @param pid its process id
 * @param cause why it departed
 * @param status its process's exit status, or empty where no running parent could report one
 */
public record Exit(int index, long pid, Cause cause, OptionalInt status) implements Serializable {
  /** Why a participant departed. */
  public enum Cause {
    /** Its process ended with status 0. */
    COMPLETED,
    /** It left by {@code terminate} or {@code close}. */
    TERMINATED,
    /** It was stopped, or ended with its parent. */
    STOPPED,
    /** Its shutdown hooks ran, but no parent could report a status. */
    UNKNOWN,
    /** It ended with another status, or its {@code main} threw. Abnormal. */
    FAILED,
    /**
     * A signal from outside ended it (status 129 to 192), or it vanished without running its
     * shutdown hooks. Abnormal.
     */
    KILLED
  }

  /** Checks that no component is null. */
  public Exit {
    requireNonNull(cause, "cause");
    requireNonNull(status, "status");
  }

  /** Tells whether the cause is other than {@code FAILED} and {@code KILLED}. */
  public boolean normal() {
    return cause != Cause.FAILED && cause != Cause.KILLED;
  }

  private Object writeReplace() {
    return new Serialized(index, pid, cause, status.isPresent() ? status.getAsInt() : null);
  }

  /** OptionalInt is not serializable. */
  private record Serialized(int index, long pid, Cause cause, @Nullable Integer status)
      implements Serializable {
    private Object readResolve() {
      return new Exit(
          index, pid, cause, status == null ? OptionalInt.empty() : OptionalInt.of(status));
    }
  }
}
