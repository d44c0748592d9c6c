package dev.ppl.core.event;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.element.RequestLayout;
import java.util.List;
import java.util.Map;

/** The descriptor of events. */
public final class EventKind implements ElementKind {
  public static final int CODE = 3;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "event";
  }

  @Override
  public List<Integer> lockFreeWords() {
    return List.of(EventLayout.WORD);
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedEvent(context, key, context.service(NotificationDispatcher.class));
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    int inWord = EventLayout.holdsTrigger(element.get(EventLayout.WORD)) ? 1 : 0;
    figures.put("queuedTriggers", element.list(EventLayout.QUEUED).size() + inWord);
  }

  @Override
  public List<ElementUser> waiters(ElementReader element) {
    return element.pendingRequests().stream().map(EventKind::waiter).toList();
  }

  private static ElementUser waiter(ElementReader.Request request) {
    return switch (request.type()) {
      case RequestLayout.NOTIFY -> request.participant("has enabled an AST or signal");
      case RequestLayout.SUBSCRIBE -> request.participant("subscribes");
      default -> request.user("waits");
    };
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    List<Integer> queued = check.ownList(element.cell() + EventLayout.QUEUED);
    List<ElementReader.Request> pending = element.pendingRequests();
    List<Integer> granted = element.list(CellLayout.GRANTED_LIST);
    long current = element.get(EventLayout.CURRENT);
    long word = element.get(EventLayout.WORD);
    check.require(
        (FastPathWord.isDisabled(word) && !EventLayout.holdsTrigger(word))
            || (queued.isEmpty() && pending.isEmpty() && granted.isEmpty()),
        "its word is in use beside its lists");
    check.require(element.get(EventLayout.RESETTING) == 0, "a reset is half done");
    long grants = 0;
    for (int trigger : check.ownList(element.cell() + EventLayout.IN_FLIGHT)) {
      long open =
          granted.stream()
              .filter(node -> element.get(node, EventLayout.TRIGGER) == trigger)
              .count();
      long expected = trigger == current ? open + 1 : open;
      check.require(expected > 0, "trigger %d is in flight to nobody", trigger);
      check.requireEqual(
          "count of a trigger's grants", element.get(trigger, EventLayout.OPEN_GRANTS), expected);
      grants += open;
    }
    check.requireEqual("number of granted requests", granted.size(), grants);
    if (current == 0) {
      check.require(queued.isEmpty() || pending.isEmpty(), "a trigger and a request both wait");
    } else {
      // Only a full heap, with no node to renew a subscription, leaves a trigger half delivered.
      check.require(
          !pending.isEmpty() && pending.get(0).type() == RequestLayout.SUBSCRIBE,
          "a trigger is half delivered");
    }
  }
}
