package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * A participant's departure. By the time anyone sees it, the participant's waits are withdrawn, its
 * enlistments applied, and its locks, held permits, claims and mappings released.
 *
 * @param index the participant's index
 * @param pid its process id
 * @param cause why it departed
 * @param status its exit status, empty where no running parent could report one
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
     * An outside signal ended it (status 129 to 192), or it vanished without its hooks. Abnormal.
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
