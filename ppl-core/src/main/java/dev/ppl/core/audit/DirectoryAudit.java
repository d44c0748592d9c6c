package dev.ppl.core.audit;

import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.Kind;
import dev.ppl.core.element.NameText;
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
    CellLayout.WAITING,
    CellLayout.HANDED,
    CellLayout.HELD,
    CellLayout.SPARE,
    CellLayout.SPARE_COUNT
  };

  private final AuditContext ledger;
  private final List<ElementKey> elements = new ArrayList<>();
  private final Map<Long, ElementKey> unchained = new HashMap<>();

  DirectoryAudit(AuditContext ledger) {
    this.ledger = ledger;
  }

  void checkFreeSpace() {
    ledger.requireFree("latch", ControlLayout.HEAP_LATCH);
    ledger.list(ControlLayout.FREE_NODES);
    long unused = ledger.get(ControlLayout.NODE_TOP);
    for (; unused % UNIT != 0; unused += NodeLayout.LENGTH) {
      ledger.node(unused);
    }
    for (long cell = ledger.get(ControlLayout.FREE_CELLS); cell != 0; cell = ledger.get(cell)) {
      ledger.cell(cell);
      for (int field : EMPTY_IN_A_FREE_CELL) {
        ledger.require(ledger.get(cell + field) == 0, "free cell %d uses word %d", cell, field);
      }
    }
  }

  /** Returns the elements. */
  List<ElementKey> check() {
    for (int unit = ledger.heapStart; unit < ledger.heapTop; unit += UNIT) {
      long id = ledger.get((long) unit + CellLayout.ID);
      if (CellLayout.isId(id)) {
        int cell = unit;
        ledger.examine("cell " + cell, () -> checkCell(cell, id));
      }
    }
    ledger.examine("the directory", this::checkChains);
    return elements;
  }

  private void checkCell(int cell, long id) {
    ledger.cell(cell);
    ledger.require(id > 0, "it is half built or half dismantled");
    ledger.require(CellLayout.cell(Math.abs(id)) == cell, "it has the id of another cell");
    ledger.list(cell + CellLayout.NAME);
    if (id > 0 && CellLayout.cell(id) == cell) {
      Kind kind = Kind.of(ledger.get((long) cell + CellLayout.KIND));
      ElementKey element =
          new ElementKey(id, kind, NameText.read(ledger.control.memory(), cell), false);
      elements.add(element);
      if (element.name() != null) {
        unchained.put((long) cell, element);
      }
    }
  }

  private void checkChains() {
    ControlLayout layout = ledger.control.layout();
    ledger.requireFree("latch", ControlLayout.DIRECTORY_LATCH);
    Set<String> names = new HashSet<>();
    for (int number = 0; number < layout.buckets(); number++) {
      int bucket = layout.bucket(number);
      for (long cell = ledger.get(bucket); cell != 0; cell = ledger.get(cell + CellLayout.CHAIN)) {
        ElementKey element = unchained.remove(cell);
        if (element == null) {
          ledger.require(false, "a chain leads to %d, which is no further named element", cell);
          break;
        }
        boolean section = element.kind() == Kind.SECTION;
        String name = Objects.requireNonNull(element.name());
        long hash = NameText.hash(name, section);
        ledger.require(
            hash == ledger.get(cell + CellLayout.NAME_HASH) && layout.bucket(hash) == bucket,
            "%s is filed under another name's hash",
            element.describe());
        ledger.require(names.add(section + name), "%s exists twice", element.describe());
      }
    }
    for (ElementKey element : unchained.values()) {
      ledger.require(false, "%s cannot be found by its name", element.describe());
    }
  }
}
