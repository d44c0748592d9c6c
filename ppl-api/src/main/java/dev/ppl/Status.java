package dev.ppl;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The kind of a {@link PplException}, for programs to test. More kinds may be added, so give a
 * {@code switch} a default.
 *
 * <pre>{@code
 * try {
 *   pool.run(() -> Runtime.getRuntime().halt(1)).get();
 * } catch (ExecutionException e) {
 *   if (e.getCause() instanceof PplException cause && cause.status() == Status.WORKER_DIED) {
 *     System.err.println(cause.getMessage());
 *   }
 * }
 * }</pre>
 */
public enum Status {
  /** The name or id belongs to an element of another kind. */
  INCOMPATIBLE_ELEMENT("PPL$_INCOMPEXI"),
  /** The element never existed, or was deleted. */
  NO_SUCH_ELEMENT("PPL$_NOSUCHELE"),
  /**
   * The change is not possible while the element is waited at or held, or a team already has all
   * its members.
   */
  ELEMENT_IN_USE,
  /** The index or process id is unknown, or its participant has departed. */
  NO_SUCH_PARTICIPANT("PPL$_NO_SUCH_PARTY"),
  /** The section or its file does not exist. */
  NO_SUCH_SECTION("PPL$_NOSECEX"),
  /** There is no such application to join, or a handle was read outside its application. */
  NO_SUCH_APPLICATION,
  /** An application that was to be formed is already running. */
  APPLICATION_EXISTS,
  /**
   * The application is running on a version of the library with another file layout, or on the
   * other back end.
   */
  INCOMPATIBLE_VERSION,
  /** A file or folder is not the user's own, or may not be used. */
  ACCESS_DENIED,
  /**
   * The file system is full, the process has no address space left, or a zone has reached its
   * limit.
   */
  INSUFFICIENT_MEMORY("PPL$_INSVIRMEM"),
  /** A limit has been reached. The message says which, and how to raise or avoid it. */
  LIMIT_EXCEEDED,
  /** An increment would take a semaphore past its maximum. */
  SEMAPHORE_AT_MAXIMUM("PPL$_SEMALRMAX"),
  /** The thread released a lock that it does not hold. */
  LOCK_NOT_HELD("PPL$_LOCNOTEST"),
  /** The thread would wait for itself. */
  DEADLOCK,
  /** A signal handler waited at a barrier while its thread was already waiting at one. */
  TWO_BARRIERS("PPL$_ATTUSETWO"),
  /** The reference is not a live block of this zone. */
  BAD_BLOCK,
  /** A zone's bookkeeping has been overwritten. */
  BAD_ZONE,
  /** A child could not be started, or ended while starting. */
  SPAWN_FAILED,
  /** A signal ended the call; see {@link SignalException}. */
  SIGNALLED("PPL$_EVENT_OCCURRED"),
  /** The worker that was running the task died, or an actor has lost its object. */
  WORKER_DIED,
  /** A value could not be serialized, or not be read back. */
  NOT_SERIALIZABLE,
  /** The memory is mapped read-only. */
  READ_ONLY,
  /** Shared bookkeeping is not in a state that the library could have left. */
  DAMAGED,
  /** The operating system refused a file operation. */
  IO_ERROR,
  /** The handle has been closed, or its participant has left the application. */
  CLOSED,
  /** A member of the team has died, has left, or is out of step; the message names it. */
  TEAM_BROKEN;

  private final @Nullable String conditionName;

  Status() {
    this(null);
  }

  Status(@Nullable String conditionName) {
    this.conditionName = conditionName;
  }

  /** Returns the name of the matching VMS condition, such as {@code PPL$_NOSUCHELE}, if any. */
  public Optional<String> conditionName() {
    return Optional.ofNullable(conditionName);
  }
}
