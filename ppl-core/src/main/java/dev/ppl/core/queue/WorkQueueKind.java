package dev.ppl.core.queue;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The descriptor of work queues. */
public final class WorkQueueKind implements ElementKind {
  public static final int CODE = 5;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "work queue";
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedWorkQueue(context, key);
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    figures.put("items", element.get(QueueLayout.ITEMS));
    figures.put("claimed", element.get(QueueLayout.CLAIMED));
  }

  @Override
  public List<ElementUser> holders(ElementReader element) {
    return element.holders("has claimed an item");
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    long items = checkLevel(element, check, element.get(QueueLayout.ROOT), 0, 0);
    List<Integer> held = element.list(CellLayout.HELD_LIST);
    check.require(element.get(QueueLayout.DELETING) == 0, "a deletion of items is half done");
    check.requireEqual("count of items", element.get(QueueLayout.ITEMS), items);
    check.requireEqual("count of claims", element.get(QueueLayout.CLAIMED), held.size());
    check.require(
        items == 0 || element.pendingRequests().isEmpty(), "an item and a request both wait");
    Stream.concat(element.list(CellLayout.GRANTED_LIST).stream(), held.stream())
        .map(node -> element.get(node, QueueLayout.REQUEST_ITEM))
        .filter(item -> item != 0)
        .forEach(check::ownNode);
  }

  /** Returns the number of items at and below a level, which the given path leads to. */
  private static long checkLevel(
      ElementReader element, InvariantChecker check, long link, long path, int depth) {
    if (link == 0) {
      return 0;
    }
    int level = check.ownNode(link);
    long priority = element.get(level, QueueLayout.PRIORITY);
    check.require(
        (priority - Integer.MIN_VALUE) >>> (Integer.SIZE - depth) == path,
        "priority %d is misplaced in its tree",
        priority);
    List<Integer> items = check.ownList(level + QueueLayout.LEVEL_ITEMS);
    check.require(!items.isEmpty(), "priority %d has a level and no item", priority);
    for (int item : items) {
      check.requireEqual("item's priority", element.get(item, QueueLayout.PRIORITY), priority);
    }
    return items.size()
        + checkLevel(element, check, element.get(level, QueueLayout.LOWER), 2 * path, depth + 1)
        + checkLevel(
            element, check, element.get(level, QueueLayout.HIGHER), 2 * path + 1, depth + 1);
  }
}
