package dev.ppl.core.inspect;

import static dev.ppl.core.store.ControlLayout.UNIT;

import dev.ppl.core.barrier.ArrivalIntent;
import dev.ppl.core.barrier.BarrierWord;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.Kind;
import dev.ppl.core.element.NameText;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.gate.GateLayout;
import dev.ppl.core.inspect.Snapshot.Element;
import dev.ppl.core.inspect.Snapshot.Party;
import dev.ppl.core.lock.LockWord;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.NodeLayout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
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
  private final Map<Long, List<Party>> seated = new HashMap<>();

  ElementScanner(ControlFile control, List<Member> members) {
    this.control = control;
    reader = new CheckedReader(control.memory(), control.layout());
    members.forEach(this::readSeats);
    // The heap is scanned because anonymous elements are in no hash chain.
    for (int cell = reader.heapStart; cell < reader.heapEnd; cell += UNIT) {
      long id = reader.get(cell, CellLayout.ID);
      if (id > 0 && CellLayout.isId(id)) {
        readCell(cell, id);
      }
    }
    elements.sort(Comparator.comparingLong(Element::id));
  }

  private void readSeats(Member member) {
    for (int node : reader.list(control.layout().slot(member.slot()), SlotLayout.ARRIVAL_NODES)) {
      long id = reader.get(node, ArrivalIntent.NODE_BARRIER);
      int cell = CellLayout.cell(id);
      if (reader.isNode(cell) && reader.get(node, ArrivalIntent.NODE_ROUND) == round(cell) + 1) {
        seated
            .computeIfAbsent(id, barrier -> new ArrayList<>())
            .add(new Party(member.index(), null, "waits"));
      }
    }
    if (reader.takeInconsistency()) {
      broken.add("the barrier arrivals of participant " + member.index());
    }
  }

  private long round(int cell) {
    return BarrierWord.round(reader.memory, cell, reader.get(cell, CellLayout.BARRIER_WORD));
  }

  private void readCell(int cell, long id) {
    long code = reader.get(cell, CellLayout.KIND);
    if (CellLayout.cell(id) != cell || code < 0 || code >= Kind.values().length) {
      broken.add("the cell at offset " + cell);
      return;
    }
    Kind kind = Kind.of(code);
    Element element =
        new Element(
            id,
            kind.noun(),
            name(cell),
            ElementState.read(control, reader, id, kind),
            holders(cell, kind),
            new ArrayList<>(seated.getOrDefault(id, List.of())));
    readWaiters(cell, kind, element);
    boolean senseless = reader.takeInconsistency();
    // Otherwise it was deleted meanwhile, and what was read may be its successor's.
    if (reader.get(cell, CellLayout.ID) == id) {
      elements.add(element);
      if (senseless) {
        broken.add(element.describe());
      }
    }
  }

  private @Nullable String name(int cell) {
    long link = reader.get(cell, CellLayout.NAME);
    if (link == 0) {
      return null;
    }
    String name = NameText.read(reader.memory, link, reader.heapStart, reader.heapEnd);
    if (name == null) {
      reader.markInconsistent();
    }
    return name;
  }

  private List<Party> holders(int cell, Kind kind) {
    List<Party> holders = new ArrayList<>();
    long lock = reader.get(cell, CellLayout.LOCK_WORD);
    if (kind == Kind.SPIN_LOCK && LockWord.isHeld(lock)) {
      holders.add(new Party(LockWord.holder(lock), LockWord.thread(lock), "holds"));
    }
    for (int node : reader.list(cell, CellLayout.HELD_LIST)) {
      long state = reader.get(node, NodeLayout.STATE);
      int phase = RequestLayout.phase(state);
      if (phase == RequestLayout.GRANTED || phase == RequestLayout.COLLECTED) {
        int owner = RequestLayout.owner(state);
        holders.add(
            switch (kind) {
              case BARRIER -> new Party(owner, null, "is enlisted");
              case SECTION -> new Party(owner, null, "has it open");
              case WORK_QUEUE -> new Party(owner, thread(node), "has claimed an item");
              default -> new Party(owner, thread(node), "holds");
            });
      }
    }
    return holders;
  }

  private void readWaiters(int cell, Kind kind, Element element) {
    for (int node : reader.list(cell, CellLayout.WAITING_LIST)) {
      long state = reader.get(node, NodeLayout.STATE);
      if (RequestLayout.phase(state) != RequestLayout.PENDING
          || (kind == Kind.GATE && hasPassed(cell, node))) {
        continue;
      }
      int type = RequestLayout.type(reader.get(node, NodeLayout.TYPE));
      Long thread = type <= RequestLayout.LAST_WAIT ? thread(node) : null;
      Party waiter = new Party(RequestLayout.owner(state), thread, action(kind, type));
      element.waiters().add(waiter);
      if (kind == Kind.SPIN_LOCK && !element.holders().isEmpty()) {
        lockWaits.add(new LockWait(state, waiter, element.describe(), element.holders().get(0)));
      }
    }
  }

  private boolean hasPassed(int gate, int node) {
    return GateLayout.hasPassed(
        reader.get(node, GateLayout.CHOSEN), reader.get(gate, GateLayout.WORD));
  }

  private long thread(int node) {
    return RequestLayout.detail(reader.get(node, NodeLayout.TYPE));
  }

  private static String action(Kind kind, int type) {
    return switch (type) {
      case RequestLayout.SEND -> "waits to send";
      case RequestLayout.NOTIFY -> "has enabled an AST or signal";
      case RequestLayout.SUBSCRIBE -> "subscribes";
      default -> kind == Kind.MAILBOX ? "waits to receive" : "waits";
    };
  }
}
