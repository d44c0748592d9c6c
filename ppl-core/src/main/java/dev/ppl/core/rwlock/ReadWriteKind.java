package dev.ppl.core.rwlock;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.reentrant.ConditionLayout;
import dev.ppl.core.store.Transaction;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The descriptor of read-write mutexes. */
public final class ReadWriteKind implements ElementKind {
  public static final int CODE = 10;

  /** Returns how to build a read-write mutex. */
  public static ElementInitializer initializer() {
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new ReadWriteKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {
        tx.set(cell + ReadWriteLayout.ABANDONED, 0);
        tx.set(cell + ReadWriteLayout.UNTIL_TRIM, ReadWriteLayout.HOLDS_BETWEEN_TRIMS);
      }
    };
  }

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "read-write mutex";
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedReadWriteMutex(context, key);
  }

  private static boolean writes(ElementReader element, ElementReader.Request request) {
    return element.get(request.node(), ReadWriteLayout.MODE) == ReadWriteLayout.WRITE;
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    List<ElementReader.Request> holds = element.holds();
    figures.put("readers", holds.stream().filter(hold -> !writes(element, hold)).count());
    figures.put("writer", holds.stream().anyMatch(hold -> writes(element, hold)));
    figures.put("abandoned", element.get(ReadWriteLayout.ABANDONED) != 0);
  }

  @Override
  public List<ElementUser> holders(ElementReader element) {
    return element.holds().stream().map(hold -> holder(element, hold)).toList();
  }

  private static ElementUser holder(ElementReader element, ElementReader.Request hold) {
    return hold.user(writes(element, hold) ? "writes" : "reads");
  }

  @Override
  public List<ElementUser> waiters(ElementReader element) {
    return Stream.concat(
            ConditionLayout.lockRequests(element).stream().map(request -> waiter(element, request)),
            ConditionLayout.conditionWaiters(element).stream())
        .toList();
  }

  private static ElementUser waiter(ElementReader element, ElementReader.Request request) {
    return request.user(writes(element, request) ? "waits to write" : "waits to read");
  }

  /** A writer waits for every holder. A reader waits for a writer that holds, or else is ahead. */
  @Override
  public Map<ElementUser, List<ElementUser>> blockers(ElementReader element) {
    Map<ElementUser, List<ElementUser>> blockers = new LinkedHashMap<>();
    List<ElementUser> holders = holders(element);
    List<ElementUser> writer =
        element.holds().stream()
            .filter(hold -> writes(element, hold))
            .map(hold -> holder(element, hold))
            .toList();
    for (ElementReader.Request request : ConditionLayout.lockRequests(element)) {
      boolean writes = writes(element, request);
      blockers.put(waiter(element, request), writes ? holders : writer);
      if (writes && writer.isEmpty()) {
        writer = List.of(waiter(element, request));
      }
    }
    return blockers;
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    List<ElementReader.Request> all =
        element.requests(CellLayout.HELD_LIST).stream()
            .filter(hold -> hold.phase() != RequestLayout.CANCELLED)
            .toList();
    boolean written = !all.isEmpty() && writes(element, all.get(0));
    for (ElementReader.Request later : all.subList(Math.min(1, all.size()), all.size())) {
      check.require(!writes(element, later), "a write hold is not its first");
      check.require(
          !written || isSameThread(later, all.get(0)), "a reader and a writer hold it together");
    }
    List<ElementReader.Request> queue = ConditionLayout.lockRequests(element);
    if (!queue.isEmpty()) {
      boolean forWriting = writes(element, queue.get(0));
      check.require(
          all.stream()
              .anyMatch(
                  hold ->
                      hold.phase() == RequestLayout.RECALLED
                          && (forWriting || writes(element, hold))),
          "no release would grant its oldest request");
    }
    ConditionLayout.checkInvariants(element, check);
  }

  private static boolean isSameThread(ElementReader.Request one, ElementReader.Request other) {
    return one.owner() == other.owner()
        && RequestLayout.detail(one.typeWord()) == RequestLayout.detail(other.typeWord());
  }
}
