package dev.ppl.core.inspect;

import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.NameLayout;
import dev.ppl.core.inspect.Snapshot.Element;
import dev.ppl.core.inspect.Snapshot.Party;
import dev.ppl.core.kinds.ElementKinds;
import dev.ppl.core.store.CheckedReader;
import dev.ppl.core.store.ControlFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One pass over the elements of an application, with who holds them and who waits. */
final class ElementScanner {
  /** A thread's wait for a held lock. The ticket tells it from the same thread's next wait. */
  record LockWait(long ticket, Party waiter, String lock, Party holder) {}

  final List<Element> elements = new ArrayList<>();
  final Set<LockWait> lockWaits = new LinkedHashSet<>();

  /** What made no sense: damage, or a change that was under way. */
  final Set<String> broken = new LinkedHashSet<>();

  private final ControlFile control;
  private final CheckedReader reader;

  ElementScanner(ControlFile control) {
    this.control = control;
    reader = new CheckedReader(control);
    // The heap is scanned because anonymous elements are in no hash chain.
    for (int cell = reader.heapStart(); cell < reader.heapEnd(); cell += UNIT) {
      long id = reader.get(cell, CellLayout.ID);
      if (id > 0 && CellLayout.isId(id)) {
        readCell(cell, id);
      }
    }
    elements.sort(Comparator.comparingLong(Element::id));
  }

  private void readCell(int cell, long id) {
    ElementKind kind =
        ElementKinds.find(CellLayout.kindCode(reader.get(cell, CellLayout.KIND_WORD)));
    if (CellLayout.cell(id) != cell || kind == null) {
      broken.add("the cell at offset " + cell);
      return;
    }
    ElementReader source = new ElementReader(control, reader, id);
    List<ElementUser> holders = kind.holders(source);
    List<ElementUser> waiters = kind.waiters(source);
    Element element =
        new Element(
            id, kind.noun(), name(cell), figures(kind, source), parties(holders), parties(waiters));
    Map<ElementUser, List<ElementUser>> blockers = kind.blockers(source);
    boolean inconsistent = reader.takeInconsistency();
    if (reader.get(cell, CellLayout.ID) != id) {
      return; // It was deleted meanwhile, and what was read may be its successor's.
    }
    elements.add(element);
    if (inconsistent) {
      broken.add(element.describe());
    }
    blockers.forEach(
        (waiter, ahead) -> {
          for (ElementUser blocker : ahead) {
            lockWaits.add(
                new LockWait(waiter.ticket(), party(waiter), element.describe(), party(blocker)));
          }
        });
  }

  private Map<String, Object> figures(ElementKind kind, ElementReader source) {
    Map<String, Object> figures = new LinkedHashMap<>();
    try {
      kind.describe(source, figures);
    } catch (IOException unreadableDataFile) {
      reader.markInconsistent();
    }
    return figures;
  }

  private @Nullable String name(int cell) {
    long link = reader.get(cell, CellLayout.NAME);
    if (link == 0) {
      return null;
    }
    String name = NameLayout.read(control.memory(), link, reader.heapStart(), reader.heapEnd());
    if (name == null) {
      reader.markInconsistent();
    }
    return name;
  }

  private static List<Party> parties(List<ElementUser> users) {
    return users.stream().map(ElementScanner::party).toList();
  }

  private static Party party(ElementUser user) {
    return new Party(user.participant(), user.thread(), user.action());
  }
}
