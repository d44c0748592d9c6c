package dev.ppl.core.store;

import static dev.ppl.core.store.ControlLayout.FREE_CELLS;
import static dev.ppl.core.store.ControlLayout.FREE_NODES;
import static dev.ppl.core.store.ControlLayout.HEAP_TOP;
import static dev.ppl.core.store.ControlLayout.NODE_TOP;
import static dev.ppl.core.store.ControlLayout.RESERVED;
import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.Region;
import java.io.IOException;

/**
 * Allocates the control file's cells and nodes. A unit never changes from one use to the other, so
 * a stale handle always finds a cell where its element was. The first word links the free ones.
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
  private final int storageEnd;

  Heap(ControlFile file) {
    this.file = file;
    memory = file.memory();
    end = file.layout().length();
    storageEnd = end - (end - file.layout().heapStart()) / 16;
  }

  /** Returns a node whose state is 0 and whose other words are arbitrary. */
  public int allocateNode(Transaction tx, Purpose purpose) {
    tx.latchHeap();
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
  }

  /** Returns a cell that is all zeroes, or as its last element left it. */
  public int allocateCell(Transaction tx) {
    tx.latchHeap();
    int cell = pop(tx, FREE_CELLS);
    return cell != 0 ? cell : takeNewUnit(tx, Purpose.STORAGE);
  }

  /** Takes back a cell. */
  public void freeCell(Transaction tx, int cell) {
    push(tx, FREE_CELLS, cell);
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
    if (unit + UNIT > (purpose == Purpose.STORAGE ? storageEnd : end)) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          "application \""
              + file.name()
              + "\" has used up its "
              + end
              + " bytes of bookkeeping; delete elements, empty queues or raise"
              + " ApplicationOptions.size");
    }
    int reserved = tx.getInt(RESERVED);
    if (unit + UNIT > reserved) {
      int growth = Math.min(GROWTH, end - reserved);
      try {
        file.file().reserve(reserved, growth);
      } catch (IOException e) {
        throw Failures.of("grow application \"" + file.name() + "\"", file.folder(), e);
      }
      memory.setLongRelease(RESERVED, (long) reserved + growth);
    }
    // A step that was rolled back may have left bytes here.
    memory.fill(unit, UNIT, (byte) 0);
    tx.set(HEAP_TOP, (long) unit + UNIT);
    return unit;
  }
}
