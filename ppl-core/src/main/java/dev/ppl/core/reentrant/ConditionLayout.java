package dev.ppl.core.reentrant;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.NodeLayout;
import java.util.List;

/**
 * The part of a lock's cell, and of its requests, that serves its conditions. Requests for the lock
 * have the type {@code HOLD}, and those for a condition {@code TAKE}. Both are on the waiting list.
 *
 * <pre>
 * signal      whom a signal that is under way has yet to wake: NOBODY, ONE, ALL or EVERY_CONDITION
 * signal key  the {@link ConditionKey} of its condition
 * awaited     in a request: the key of the condition that it waits for
 * </pre>
 */
public final class ConditionLayout {
  static final int SIGNAL = CellLayout.STATE;
  static final int SIGNAL_KEY = CellLayout.STATE + 8;
  static final int AWAITED = NodeLayout.VALUE;

  static final int NOBODY = 0;
  static final int ONE = 1;
  static final int ALL = 2;
  static final int EVERY_CONDITION = 3;

  private ConditionLayout() {}

  /** Returns the pending requests for the lock itself, oldest first. */
  public static List<ElementReader.Request> lockRequests(ElementReader lock) {
    return lock.pendingRequests().stream()
        .filter(request -> request.type() == RequestLayout.HOLD)
        .toList();
  }

  /** Describes the threads that wait for a condition. */
  public static List<ElementUser> conditionWaiters(ElementReader lock) {
    return lock.pendingRequests().stream()
        .filter(request -> request.type() == RequestLayout.TAKE)
        .map(request -> request.user("waits for " + awaited(lock, request.node()).describe()))
        .toList();
  }

  private static ConditionKey awaited(ElementReader lock, int node) {
    return new ConditionKey(
        lock.get(node, AWAITED), lock.get(node, AWAITED + 8), lock.get(node, AWAITED + 16));
  }

  /** States what holds for a lock's conditions whenever no call is under way. */
  public static void checkInvariants(ElementReader lock, InvariantChecker check) {
    check.require(lock.get(SIGNAL) == NOBODY, "a signal has not been delivered");
  }
}
