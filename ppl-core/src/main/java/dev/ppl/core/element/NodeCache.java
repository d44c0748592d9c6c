package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.SPARE;
import static dev.ppl.core.element.CellLayout.SPARE_COUNT;
import static dev.ppl.core.store.NodeLayout.NEXT;
import static dev.ppl.core.store.NodeLayout.STATE;

import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;

/**
 * An element's supply of nodes. It caches a few, so that elements rarely contend for the heap's
 * latch.
 */
public final class NodeCache {
  private static final int MOST_SPARE = 24;
  private static final int SPARE_AFTER_TRIM = 12;

  private final Heap heap;
  private final int cell;

  NodeCache(Heap heap, int cell) {
    this.heap = heap;
    this.cell = cell;
  }

  /** Returns a node whose state is 0 and whose other words are arbitrary. */
  public int allocate(Transaction tx, Heap.Purpose purpose) {
    long spare = tx.get(cell + SPARE_COUNT);
    if (spare == 0) {
      return heap.allocateNode(tx, purpose);
    }
    if (purpose == Heap.Purpose.STORAGE) {
      heap.checkRoomAmongSpares(spare);
    }
    return pop(tx);
  }

  /** Takes back a node that is in no list. It never waits. */
  public void free(Transaction tx, int node) {
    tx.set(node + STATE, 0);
    tx.set(node + NEXT, tx.get(cell + SPARE));
    tx.set(cell + SPARE, node);
    tx.add(cell + SPARE_COUNT, 1);
  }

  /** Frees every node of a list, a step each. */
  public void freeList(Transaction tx, int head) {
    for (int node = NodeList.first(tx, head); node != 0; node = NodeList.first(tx, head)) {
      NodeList.remove(tx, node);
      free(tx, node);
      tx.commit();
    }
  }

  /** Returns surplus nodes to the heap, unless that would mean waiting. Call it between steps. */
  void trim(Transaction tx) {
    long spare = tx.get(cell + SPARE_COUNT);
    boolean low = spare != 0 && heap.isLow();
    if (low || spare > MOST_SPARE) {
      int keep = low ? 0 : SPARE_AFTER_TRIM;
      while (tx.get(cell + SPARE_COUNT) > keep && tx.tryLatchHeap()) {
        returnOne(tx);
      }
    }
  }

  /** Returns every spare node to the heap. */
  void returnAll(Transaction tx) {
    while (tx.get(cell + SPARE) != 0) {
      returnOne(tx);
    }
  }

  private void returnOne(Transaction tx) {
    heap.freeNode(tx, pop(tx));
    tx.commit();
  }

  private int pop(Transaction tx) {
    int node = tx.getInt(cell + SPARE);
    tx.set(cell + SPARE, tx.get(node + NEXT));
    tx.add(cell + SPARE_COUNT, -1);
    return node;
  }
}
