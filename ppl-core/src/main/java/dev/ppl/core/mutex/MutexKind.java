package dev.ppl.core.mutex;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.reentrant.ConditionLayout;
import dev.ppl.core.store.Transaction;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The descriptor of mutexes. */
public final class MutexKind implements ElementKind {
  public static final int CODE = 9;

  private static final String WAITS = "waits";

  /** Returns how to build a mutex. */
  public static ElementInitializer initializer() {
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new MutexKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {
        tx.set(cell + MutexWord.OFFSET, MutexWord.free(id));
      }
    };
  }

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "mutex";
  }

  @Override
  public List<Integer> lockFreeWords() {
    return List.of(MutexWord.OFFSET);
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedMutex(context, key);
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    long word = element.get(MutexWord.OFFSET);
    figures.put("held", MutexWord.isHeld(word));
    figures.put("abandoned", (word & MutexWord.ABANDONED) != 0);
  }

  @Override
  public List<ElementUser> holders(ElementReader element) {
    long word = element.get(MutexWord.OFFSET);
    return MutexWord.isHeld(word)
        ? List.of(new ElementUser(MutexWord.holder(word), MutexWord.thread(word), "holds", 0))
        : element.holders("is being handed it");
  }

  @Override
  public List<ElementUser> waiters(ElementReader element) {
    return Stream.concat(
            ConditionLayout.lockRequests(element).stream().map(request -> request.user(WAITS)),
            ConditionLayout.conditionWaiters(element).stream())
        .toList();
  }

  /** Anybody may signal a condition, so its waiters depend on no one thread. */
  @Override
  public Map<ElementUser, List<ElementUser>> blockers(ElementReader element) {
    Map<ElementUser, List<ElementUser>> blockers = new LinkedHashMap<>();
    List<ElementUser> holders = holders(element);
    ConditionLayout.lockRequests(element)
        .forEach(request -> blockers.put(request.user(WAITS), holders));
    return blockers;
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    long word = element.get(MutexWord.OFFSET);
    boolean queued = (word & MutexWord.QUEUED) != 0;
    boolean awaited = !ConditionLayout.lockRequests(element).isEmpty();
    check.require(element.holds().isEmpty(), "a thread has not taken what it was handed");
    if (MutexWord.isHeld(word)) {
      check.requireUser("it", MutexWord.holder(word));
      check.require(queued || !awaited, "its release would miss its waiters");
    } else {
      check.require(!awaited, "a request waits while it is free");
      check.require(
          (word & ~MutexWord.ABANDONED) == MutexWord.free(element.id()), "it cannot be locked");
    }
    ConditionLayout.checkInvariants(element, check);
  }
}
