package dev.ppl;

import java.io.Serializable;
import java.util.Optional;

/**
 * A synchronization object that all participants share. Serializing a handle writes a reference,
 * which resolves to the same element in any participant and is {@code NO_SUCH_APPLICATION} outside.
 */
public interface Element extends Serializable {
  /** Returns an id that is valid in every participant, for {@link Application#element}. */
  long id();

  /** Returns the name, or empty for an anonymous element. */
  Optional<String> name();

  /** Tells whether the call that returned this handle created the element. */
  boolean created();

  /**
   * Deletes the element. Its handles and id then give {@code NO_SUCH_ELEMENT}, even when the name
   * is reused. Enabled ASTs, signals and subscriptions do not prevent an event's deletion.
   *
   * @throws PplException {@code ELEMENT_IN_USE} while anyone waits at or holds it
   */
  void delete();
}
