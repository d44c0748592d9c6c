package dev.ppl.core.barrier;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.SlotLayout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** The descriptor of barriers. */
public final class BarrierKind implements ElementKind {
  public static final int CODE = 0;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "barrier";
  }

  @Override
  public List<Integer> lockFreeWords() {
    return List.of(BarrierLayout.WORD, BarrierLayout.EPOCH);
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedBarrier(context, key, context.service(ArrivalNodes.class));
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    long arrivals = BarrierLayout.arrivals(element.get(BarrierLayout.WORD));
    figures.put("quorum", element.get(BarrierLayout.QUORUM));
    figures.put("arrived", arrivals == BarrierLayout.SEALED ? 0 : arrivals);
    figures.put("round", round(element) - element.get(BarrierLayout.FIRST_ROUND));
  }

  private static long round(ElementReader element) {
    return BarrierLayout.round(
        element.control().memory(), element.cell(), element.get(BarrierLayout.WORD));
  }

  @Override
  public List<ElementUser> holders(ElementReader element) {
    return element.holds().stream().map(hold -> hold.participant("is enlisted")).toList();
  }

  /** A barrier has no requests: its waiters are found among the participants' arrival nodes. */
  @Override
  public List<ElementUser> waiters(ElementReader element) {
    return BarrierLayout.arrivals(element.get(BarrierLayout.WORD)) == 0
        ? List.of()
        : arrived(element);
  }

  private static List<ElementUser> arrived(ElementReader element) {
    List<ElementUser> waiters = new ArrayList<>();
    long round = round(element);
    for (Member member : Member.readAll(element.control())) {
      int slot = element.control().layout().slot(member.slot());
      for (int node : element.list(slot, SlotLayout.ARRIVAL_NODES)) {
        if (element.get(node, BarrierLayout.NODE_BARRIER) == element.id()
            && counted(element, slot, node) == round + 1) {
          waiters.add(new ElementUser(member.index(), null, "waits", 0));
        }
      }
    }
    waiters.sort(Comparator.comparingInt(ElementUser::participant));
    return waiters;
  }

  /** Returns the round plus one in which a node counts, as the next checkpoint will write it. */
  private static long counted(ElementReader element, int slot, int node) {
    long intent = element.get(slot, SlotLayout.INTENT);
    if (intent > 0 && element.get(slot, SlotLayout.INTENT_NODE) == node) {
      return element.get(slot, SlotLayout.INTENT_CHANGE) == ArrivalIntent.ARRIVE ? intent : 0;
    }
    return element.get(node, BarrierLayout.NODE_ROUND);
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    int arrivals = BarrierLayout.arrivals(element.get(BarrierLayout.WORD));
    long quorum = element.get(BarrierLayout.QUORUM);
    check.requireEqual("count of arrivals", arrivals, arrived(element).size());
    check.require(arrivals < quorum, "%d wait, with a quorum of %d", arrivals, quorum);
  }
}
