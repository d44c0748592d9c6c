package dev.ppl.core.queue;

import static dev.ppl.core.queue.QueueLayout.HIGHER;
import static dev.ppl.core.queue.QueueLayout.ITEMS;
import static dev.ppl.core.queue.QueueLayout.LEVEL_ITEMS;
import static dev.ppl.core.queue.QueueLayout.LOWER;
import static dev.ppl.core.queue.QueueLayout.PRIORITY;
import static dev.ppl.core.queue.QueueLayout.ROOT;

import dev.ppl.core.element.NodeCache;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import java.util.ArrayList;
import java.util.List;

/**
 * A work queue's items, in order. Each priority has a list, and the lists form a digital search
 * tree: the path to a level spells a prefix of its priority. So an operation reads at most 33
 * levels and, needing no rebalancing, writes few enough words for one step.
 */
final class Items {
  private final NodeCache nodes;
  private final int cell;

  Items(NodeCache nodes, int cell) {
    this.nodes = nodes;
    this.cell = cell;
  }

  /** Queues an item node whose priority is set. The purpose is that of a new level. */
  void add(Transaction tx, int item, boolean atHead, Heap.Purpose purpose) {
    int priority = tx.getInt(item + PRIORITY);
    int link = linkTo(tx, priority);
    int level = tx.getInt(link);
    if (level == 0) {
      level = nodes.allocate(tx, purpose);
      tx.set(level + PRIORITY, priority);
      tx.set(level + LEVEL_ITEMS, 0);
      tx.set(level + LOWER, 0);
      tx.set(level + HIGHER, 0);
      tx.set(link, level);
    }
    if (atHead) {
      NodeList.prepend(tx, level + LEVEL_ITEMS, item);
    } else {
      NodeList.append(tx, level + LEVEL_ITEMS, item);
    }
    tx.add(cell + ITEMS, 1);
  }

  /** Returns the item that goes next, or 0. */
  int first(Transaction tx) {
    int level = extreme(tx, HIGHER, LOWER);
    return level == 0 ? 0 : NodeList.first(tx, level + LEVEL_ITEMS);
  }

  /** Returns the item that goes last, or 0. */
  int last(Transaction tx) {
    int level = extreme(tx, LOWER, HIGHER);
    return level == 0 ? 0 : NodeList.last(tx, level + LEVEL_ITEMS);
  }

  /** Takes an item out of the queue; its node stays allocated. */
  void remove(Transaction tx, int item) {
    int head = NodeList.head(tx, item);
    NodeList.remove(tx, item);
    if (tx.get(head) == 0) {
      removeLevel(tx, head - LEVEL_ITEMS);
    }
    tx.add(cell + ITEMS, -1);
  }

  /** Returns the nodes of all items with a value. */
  List<Integer> withValue(Transaction tx, long value) {
    List<Integer> found = new ArrayList<>();
    search(tx, tx.getInt(cell + ROOT), value, found);
    return found;
  }

  private static void search(Transaction tx, int level, long value, List<Integer> found) {
    if (level != 0) {
      for (int item = NodeList.first(tx, level + LEVEL_ITEMS);
          item != 0;
          item = NodeList.next(tx, item)) {
        if (tx.get(item + QueueLayout.VALUE) == value) {
          found.add(item);
        }
      }
      search(tx, tx.getInt(level + LOWER), value, found);
      search(tx, tx.getInt(level + HIGHER), value, found);
    }
  }

  /** Returns the word that names a priority's level, or would. */
  private int linkTo(Transaction tx, int priority) {
    int link = cell + ROOT;
    int bits = priority ^ Integer.MIN_VALUE;
    for (int level = tx.getInt(link);
        level != 0 && tx.getInt(level + PRIORITY) != priority;
        level = tx.getInt(link)) {
      link = level + (bits < 0 ? HIGHER : LOWER);
      bits <<= 1;
    }
    return link;
  }

  /** The extreme priority lies on the path that always takes the preferred side if it can. */
  private int extreme(Transaction tx, int preferred, int other) {
    int best = tx.getInt(cell + ROOT);
    for (int level = best; level != 0; level = tx.getInt(childLink(tx, level, preferred, other))) {
      if ((tx.get(level + PRIORITY) > tx.get(best + PRIORITY)) == (preferred == HIGHER)) {
        best = level;
      }
    }
    return best;
  }

  private static int childLink(Transaction tx, int level, int preferred, int other) {
    return level + (tx.get(level + preferred) != 0 ? preferred : other);
  }

  /** Any leaf below a level shares its prefix, and so can take its place. */
  private void removeLevel(Transaction tx, int level) {
    int link = linkTo(tx, tx.getInt(level + PRIORITY));
    int leafLink = link;
    int leaf = level;
    for (int below = childLink(tx, leaf, HIGHER, LOWER);
        tx.get(below) != 0;
        below = childLink(tx, leaf, HIGHER, LOWER)) {
      leafLink = below;
      leaf = tx.getInt(below);
    }
    tx.set(leafLink, 0);
    if (leaf != level) {
      tx.set(leaf + LOWER, tx.get(level + LOWER));
      tx.set(leaf + HIGHER, tx.get(level + HIGHER));
      tx.set(link, leaf);
    }
    nodes.free(tx, level);
  }
}
