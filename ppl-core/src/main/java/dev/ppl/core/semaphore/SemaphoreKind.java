package dev.ppl.core.semaphore;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.element.InvariantChecker;
import java.util.List;
import java.util.Map;

/** The descriptor of semaphores. */
public final class SemaphoreKind implements ElementKind {
  public static final int CODE = 1;
  public static final ElementKind INSTANCE = new SemaphoreKind();

  private SemaphoreKind() {}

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
