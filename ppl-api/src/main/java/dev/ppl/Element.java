package dev.ppl;

import java.io.Serializable;
import java.util.Optional;

/**
 * A synchronization object that all participants of an application share. An element lasts until it
 * is deleted or its application ends, whoever created it.
 *
 * <p>A participant gets a handle in one of four ways: from the {@code create} method of the
 * element's kind, which finds an element that exists; from {@link Application#find}; from {@link
 * Application#element}; or by deserializing one, as a task does that has captured it.
 *
 * <pre>{@code
 * Barrier created = Ppl.createBarrier("phase", 4);
 * Barrier byName = Ppl.find("phase", Barrier.class).orElseThrow();
 * Barrier byId = Ppl.element(created.id(), Barrier.class);
 * }</pre>
 *
 * <p>Two handles are equal if they stand for the same element, except that a {@link SharedMap}
 * compares as a map. An operation on a deleted element throws a {@link PplException} with {@link
 * Status#NO_SUCH_ELEMENT}, and so does deserializing its handle. Deserializing a handle outside its
 * application throws one with {@link Status#NO_SUCH_APPLICATION}.
 *
 * <p><b>Memory consistency.</b> A participant that finds an element sees it fully initialized. Each
 * kind states what its operations order.
 *
 * <p><b>After a death.</b> An element that the participant was creating exists whole or not at all.
 * One that it was deleting is gone or still usable. Its other elements stay.
 */
public interface Element extends Serializable {
  /** Returns an id that is valid in every participant, for {@link Application#element}. */
  long id();

  /** Returns the name, or empty for an anonymous element. */
  Optional<String> name();

  /** Tells whether the call that returned this handle created the element. */
  boolean created();

  /**
   * Deletes the element with whatever is queued or stored in it, and frees its name. Its handles
   * and id stay invalid even when the name is reused. An event's callbacks and signal requests, and
   * a barrier's enlistments, do not prevent deletion.
   *
   * @throws PplException with {@link Status#ELEMENT_IN_USE} if any thread waits at the element or
   *     holds it
   */
  void delete();
}
