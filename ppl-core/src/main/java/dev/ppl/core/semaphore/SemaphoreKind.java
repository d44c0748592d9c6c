package dev.ppl.core.semaphore;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.element.InvariantChecker;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The descriptor of semaphores. */
public final class SemaphoreKind implements ElementKind {
  public static final int CODE = 1;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "semaphore";
  }

  @Override
  public List<Integer> lockFreeWords() {
    return List.of(SemaphoreLayout.WORD);
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedSemaphore(context, key);
  }

  /** While the only permit is held, no increment can end a wait, so the semaphore is a mutex. */
  @Override
  public Map<ElementUser, List<ElementUser>> blockers(ElementReader element) {
    Map<ElementUser, List<ElementUser>> blockers = new LinkedHashMap<>();
    if (element.get(SemaphoreLayout.MAXIMUM) == 1) {
      List<ElementUser> holders = holders(element);
      waiters(element).forEach(waiter -> blockers.put(waiter, holders));
    }
    return blockers;
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    figures.put("value", SemaphoreLayout.value(element.get(SemaphoreLayout.WORD)));
    figures.put("maximum", element.get(SemaphoreLayout.MAXIMUM));
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    long word = element.get(SemaphoreLayout.WORD);
    int value = SemaphoreLayout.value(word);
    long ceiling = element.get(SemaphoreLayout.CEILING);
    int permits = element.list(CellLayout.HELD_LIST).size();
    check.requireEqual("ceiling", ceiling, element.get(SemaphoreLayout.MAXIMUM) - permits);
    check.require(value <= ceiling, "its value %d is over its ceiling %d", value, ceiling);
    if (!element.pendingRequests().isEmpty()) {
      check.require(value == 0, "a request waits while its value is %d", value);
      check.require(FastPathWord.isDisabled(word), "an increment would miss its waiters");
    }
  }
}
