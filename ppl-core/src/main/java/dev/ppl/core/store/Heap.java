package dev.ppl.core.store;

import static dev.ppl.core.store.ControlLayout.FREE_CELLS;
import static dev.ppl.core.store.ControlLayout.FREE_NODES;
import static dev.ppl.core.store.ControlLayout.HEAP_TOP;
import static dev.ppl.core.store.ControlLayout.HEAP_USED;
import static dev.ppl.core.store.ControlLayout.NODE_TOP;
import static dev.ppl.core.store.ControlLayout.RESERVED;
import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.Region;
import java.io.IOException;

/**
 * Allocates the control file's cells and nodes. The first word links the free ones.
 *
 * <p>A unit never changes from one use to the other, because a stale handle may still touch its
 * cell, and a stale request its node. So the limit applies to the bytes in use, not to the file:
 * there is room for a whole limit of each, and an application that was full of either is as good as
 * new once it has been emptied.
 */
public final class Heap {
  /** What a node is for. A full application can still wait and clean up. */
  public enum Purpose {
    /** Elements, names, items and triggers, which a program can pile up. */
    STORAGE,
    /** Requests and holds, which may use the last sixteenth of the heap. */
    WAITING
  }

  private static final int GROWTH = 256 * 1024;

  private final ControlFile file;
  private final Region memory;
  private final int end;
  private final int limit;
  private final int reserve;

  Heap(ControlFile file) {
    this.file = file;
    memory = file.memory();
    end = file.layout().length();
    limit = file.layout().heapLimit();
    reserve = limit / 16;
  }

  /** Tells whether all that is left is the reserve for waiting. It needs no latch. */
  public boolean isLow() {
    return memory.getLong(HEAP_USED) > limit - reserve;
  }

  /**
   * Fails unless storage may use one of an element's spare nodes, which may have come from the
   * reserve. It needs no latch.
   */
  public void checkRoomAmongSpares(long spareNodes) {
    if (memory.getLong(HEAP_USED) - (spareNodes - 1) * NodeLayout.LENGTH > limit - reserve) {
      throw full();
    }
  }

  /** Returns a node whose state is 0 and whose other words are arbitrary. */
  public int allocateNode(Transaction tx, Purpose purpose) {
    charge(tx, NodeLayout.LENGTH, purpose);
    int node = pop(tx, FREE_NODES);
    if (node == 0) {
      node = tx.getInt(NODE_TOP);
      if (node % UNIT == 0) {
        node = takeNewUnit(tx, purpose);
      }
      tx.set(NODE_TOP, (long) node + NodeLayout.LENGTH);
    }
    return node;
  }

  /** Takes back a node whose state is 0. */
  public void freeNode(Transaction tx, int node) {
    push(tx, FREE_NODES, node);
    tx.add(HEAP_USED, -NodeLayout.LENGTH);
  }

  /** Returns a cell that is all zeroes, or as its last element left it. */
  public int allocateCell(Transaction tx) {
    charge(tx, UNIT, Purpose.STORAGE);
    int cell = pop(tx, FREE_CELLS);
    return cell != 0 ? cell : takeNewUnit(tx, Purpose.STORAGE);
  }

  /** Takes back a cell. */
  public void freeCell(Transaction tx, int cell) {
    push(tx, FREE_CELLS, cell);
    tx.add(HEAP_USED, -UNIT);
  }

  private void charge(Transaction tx, int bytes, Purpose purpose) {
    tx.latchHeap();
    if (tx.get(HEAP_USED) + bytes > limit - keptBack(purpose)) {
      throw full();
    }
    tx.add(HEAP_USED, bytes);
  }

  private int keptBack(Purpose purpose) {
    return purpose == Purpose.STORAGE ? reserve : 0;
  }

  private PplException full() {
    return new PplException(
        Status.LIMIT_EXCEEDED,
        "application \""
            + file.name()
            + "\" has used up its "
            + file.layout().size()
            + " bytes of bookkeeping; delete elements, empty queues or raise ApplicationOptions.size");
  }

  private static int pop(Transaction tx, int list) {
    int first = tx.getInt(list);
    if (first != 0) {
      tx.set(list, tx.get(first));
    }
    return first;
  }

  private static void push(Transaction tx, int list, int freed) {
    tx.latchHeap();
    tx.set(freed, tx.get(list));
    tx.set(list, freed);
  }

  private int takeNewUnit(Transaction tx, Purpose purpose) {
    int unit = tx.getInt(HEAP_TOP);
    if (unit + UNIT > end - keptBack(purpose)) {
      throw full();
    }
    int reserved = tx.getInt(RESERVED);
    if (unit + UNIT > reserved) {
      // Most applications never need more than the limit, so growth stops there once.
      int usualEnd = file.layout().heapStart() + limit;
      int growth = Math.min(GROWTH, (reserved < usualEnd ? usualEnd : end) - reserved);
      try {
        file.file().reserve(reserved, growth);
      } catch (IOException e) {
        throw file.failure("grow application \"" + file.name() + "\"", e);
      }
      memory.setLongRelease(RESERVED, (long) reserved + growth);
    }
    // A step that was rolled back may have left bytes here.
    memory.fill(unit, UNIT, (byte) 0);
    tx.set(HEAP_TOP, (long) unit + UNIT);
    return unit;
  }
}
