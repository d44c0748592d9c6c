package dev.ppl.core.store;

import static dev.ppl.core.store.ControlLayout.HEAP_TOP;
import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.shm.Region;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Reads a control file that may be changing or damaged. It writes nothing, and checks each link
 * before it follows it, so it neither leaves the mapping nor loops.
 */
public final class CheckedReader {
  private final Region memory;
  private final int heapStart;
  private final int heapEnd;
  private boolean inconsistent;

  /** Reads as much of the heap as is in use now. */
  public CheckedReader(ControlFile control) {
    memory = control.memory();
    heapStart = control.layout().heapStart();
    long top = memory.getLongVolatile(HEAP_TOP);
    heapEnd = (int) Math.max(heapStart, Math.min(top, memory.length())) & -UNIT;
  }

  /** Returns where the heap begins. */
  public int heapStart() {
    return heapStart;
  }

  /** Returns where the heap ends. */
  public int heapEnd() {
    return heapEnd;
  }

  /** Reads a field of a cell, node or slot. */
  public long get(int record, int field) {
    return memory.getLongVolatile((long) record + field);
  }

  /** Returns the nodes of a {@link NodeList}, as far as its links make sense. */
  public List<Integer> list(int record, int field) {
    Set<Integer> nodes = new LinkedHashSet<>();
    long first = get(record, field);
    for (long node = first; first != 0 && (node != first || nodes.isEmpty()); ) {
      if (!isNode(node)
          || get((int) node, NodeLayout.HEAD) != (long) record + field
          || !nodes.add((int) node)) {
        markInconsistent();
        break;
      }
      node = get((int) node, NodeLayout.NEXT);
    }
    return List.copyOf(nodes);
  }

  private boolean isNode(long link) {
    return link >= heapStart && link < heapEnd && link % NodeLayout.LENGTH == 0;
  }

  /** Notes that something made no sense. */
  public void markInconsistent() {
    inconsistent = true;
  }

  /** Tells whether anything made no sense since the last call. */
  public boolean takeInconsistency() {
    boolean was = inconsistent;
    inconsistent = false;
    return was;
  }
}
