package dev.ppl.core.element;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Everything that the rest of the library knows about one kind of element. Each kind has one such
 * descriptor in its own package, and {@code ElementKinds} lists them.
 */
public interface ElementKind {
  /** Returns the number that stands for the kind in a cell. It is part of the layout. */
  int code();

  /** Returns the word for the kind in messages. */
  String noun();

  /** Tells whether each element of the kind has a data file. */
  default boolean hasDataFile() {
    return false;
  }

  /** Tells whether this is the kind of sections, whose names are apart from all others. */
  default boolean isSection() {
    return false;
  }

  /**
   * Tells whether every waiter waits for the holder. It serves only the default {@link #blockers}.
   */
  default boolean isExclusive() {
    return false;
  }

  /**
   * Returns which of a cell's lock-free words this kind has taken for its own. No other kind may
   * write them, and each new element of this kind finds them as the last one left them.
   */
  default List<Integer> lockFreeWords() {
    return List.of();
  }

  /** Returns a new handle, without touching the element. */
  AbstractElement open(ElementContext context, ElementKey key);

  /** Adds the figures that the inspector shows. */
  void describe(ElementReader element, Map<String, Object> figures) throws IOException;

  /** Returns who holds the element, or a part of it. */
  default List<ElementUser> holders(ElementReader element) {
    return element.holders("holds");
  }

  /** Returns who waits for the element. */
  default List<ElementUser> waiters(ElementReader element) {
    return element.pendingRequests().stream().map(request -> request.user("waits")).toList();
  }

  /**
   * Returns, for each waiter that can be part of a deadlock, the threads that must all go first.
   */
  default Map<ElementUser, List<ElementUser>> blockers(ElementReader element) {
    Map<ElementUser, List<ElementUser>> blockers = new LinkedHashMap<>();
    if (isExclusive()) {
      List<ElementUser> holders = holders(element);
      waiters(element).forEach(waiter -> blockers.put(waiter, holders));
    }
    return blockers;
  }

  /** States what holds whenever no call on the element is under way. Only tests ask. */
  void checkInvariants(ElementReader element, InvariantChecker check) throws IOException;
}
