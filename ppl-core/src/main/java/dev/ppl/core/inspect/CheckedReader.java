package dev.ppl.core.inspect;

import static dev.ppl.core.store.ControlLayout.HEAP_TOP;
import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.shm.Region;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** One pass over a control file that may be changing or damaged, trusting no link in it. */
final class CheckedReader {
  /*
   * Invariant: nothing is written, and nothing read outside the mapping, which ends within the file.
   * Progress: a pass visits each node at most once, however the links are tangled.
   */

  final Region memory;
  final int heapStart;
  final int heapEnd;

  private final BitSet visited = new BitSet();
  private boolean inconsistent;

  CheckedReader(Region memory, ControlLayout layout) {
    this.memory = memory;
    heapStart = layout.heapStart();
    heapEnd = (int) Math.max(heapStart, Math.min(get(HEAP_TOP), memory.length())) & -UNIT;
  }

  long get(long offset) {
    return memory.getLongVolatile(offset);
  }

  long get(int base, int field) {
    return get((long) base + field);
  }

  boolean isNode(long link) {
    return link >= heapStart && link < heapEnd && link % NodeLayout.LENGTH == 0;
  }

  /** Returns a ring's nodes, as far as its links make sense. */
  List<Integer> list(int base, int field) {
    List<Integer> nodes = new ArrayList<>();
    long first = get(base, field);
    for (long node = first; first != 0 && (node != first || nodes.isEmpty()); ) {
      if (!isNode(node)
          || get(node + NodeLayout.HEAD) != (long) base + field
          || visited.get((int) node / NodeLayout.LENGTH)) {
        markInconsistent();
        break;
      }
      visited.set((int) node / NodeLayout.LENGTH);
      nodes.add((int) node);
      node = get(node + NodeLayout.NEXT);
    }
    return nodes;
  }

  void markInconsistent() {
    inconsistent = true;
  }

  /** Tells whether anything made no sense since the last call. */
  boolean takeInconsistency() {
    boolean was = inconsistent;
    inconsistent = false;
    return was;
  }
}
