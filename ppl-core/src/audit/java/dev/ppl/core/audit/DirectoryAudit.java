package dev.ppl.core.audit;

import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.NameLayout;
import dev.ppl.core.kinds.ElementKinds;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.NodeLayout;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Checks the heap's free lists, finds the elements, and checks their names and hash chains. */
final class DirectoryAudit {
  private static final int[] EMPTY_IN_A_FREE_CELL = {
    CellLayout.NAME,
    CellLayout.LATCH,
    CellLayout.WAITING_LIST,
    CellLayout.GRANTED_LIST,
    CellLayout.HELD_LIST,
    CellLayout.SPARE,
    CellLayout.SPARE_COUNT
  };

  private final AuditContext audit;
  private final List<ElementKey> elements = new ArrayList<>();
  private final Map<Long, ElementKey> unchained = new HashMap<>();

  DirectoryAudit(AuditContext audit) {
    this.audit = audit;
  }

  void checkFreeSpace() {
    audit.requireFree("latch", ControlLayout.HEAP_LATCH);
    long free = (long) audit.list(ControlLayout.FREE_NODES).size() * NodeLayout.LENGTH;
    long unused = audit.get(ControlLayout.NODE_TOP);
    for (; unused % UNIT != 0; unused += NodeLayout.LENGTH) {
      audit.node(unused);
      free += NodeLayout.LENGTH;
    }
    for (long cell = audit.get(ControlLayout.FREE_CELLS); cell != 0; cell = audit.get(cell)) {
      audit.cell(cell);
      for (int field : EMPTY_IN_A_FREE_CELL) {
        audit.require(audit.get(cell + field) == 0, "free cell %d uses word %d", cell, field);
      }
      free += UNIT;
    }
    audit.requireEqual(
        "count of bytes in use",
        audit.get(ControlLayout.HEAP_USED),
        audit.heapTop - audit.heapStart - free);
  }

  /** Returns the elements. */
  List<ElementKey> check() {
    for (int unit = audit.heapStart; unit < audit.heapTop; unit += UNIT) {
      long id = audit.get((long) unit + CellLayout.ID);
      if (CellLayout.isId(id)) {
        int cell = unit;
        audit.examine("cell " + cell, () -> checkCell(cell, id));
      }
    }
    audit.examine("the directory", this::checkChains);
    return elements;
  }

  private void checkCell(int cell, long id) {
    audit.cell(cell);
    audit.require(id > 0, "it is half built or half destroyed");
    audit.require(CellLayout.cell(Math.abs(id)) == cell, "it has the id of another cell");
    audit.list(cell + CellLayout.NAME);
    if (id > 0 && CellLayout.cell(id) == cell) {
      ElementKind kind =
          new ElementKinds()
              .get(CellLayout.kindCode(audit.get((long) cell + CellLayout.KIND_WORD)));
      ElementKey element =
          new ElementKey(id, kind, NameLayout.read(audit.control.memory(), cell), false);
      elements.add(element);
      if (element.name() != null) {
        unchained.put((long) cell, element);
      }
    }
  }

  private void checkChains() {
    ControlLayout layout = audit.control.layout();
    audit.requireFree("latch", ControlLayout.DIRECTORY_LATCH);
    Set<String> names = new HashSet<>();
    for (int number = 0; number < layout.buckets(); number++) {
      int bucket = layout.bucket(number);
      long link = audit.get(bucket);
      while (link != 0) {
        long cell = CellLayout.linked(link);
        ElementKey element = unchained.remove(cell);
        if (element == null) {
          audit.require(false, "a chain leads to %d, which is no further named element", cell);
          break;
        }
        boolean section = element.kind().isSection();
        String name = Objects.requireNonNull(element.name());
        long hash = NameLayout.hash(name, section);
        audit.require(
            hash == NameLayout.storedHash(audit.control.memory(), (int) cell)
                && link == CellLayout.link((int) cell, hash)
                && layout.bucket(hash) == bucket,
            "%s is filed under another name's hash",
            element.describe());
        audit.require(names.add(section + name), "%s exists twice", element.describe());
        link = audit.get(cell + CellLayout.CHAIN);
      }
    }
    for (ElementKey element : unchained.values()) {
      audit.require(false, "%s cannot be found by its name", element.describe());
    }
  }
}
