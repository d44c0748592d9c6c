package dev.ppl.core.audit;

import dev.ppl.core.barrier.ArrivalIntent;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.JournalLayout;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Checks the slots with their journals and seats, and tells the other checks who is present. */
final class RosterAudit {
  private final AuditContext ledger;
  private final Roster roster;
  private final ControlLayout layout;
  private final Map<Integer, Member> present = new TreeMap<>();
  private final List<Integer> seats = new ArrayList<>();

  RosterAudit(AuditContext ledger, Roster roster) {
    this.ledger = ledger;
    this.roster = roster;
    layout = ledger.control.layout();
  }

  void check() {
    ledger.requireFree("exit latch", ControlLayout.EXIT_LATCH);
    Set<Integer> indexes = new HashSet<>();
    for (int slot = 0; slot < layout.slots(); slot++) {
      Member member = Member.read(ledger.control, slot);
      if (member != null) {
        ledger.require(indexes.add(member.index()), "index %d is in use twice", member.index());
        checkMember(member);
      }
      checkSlot(slot, member != null && member.phase() == SlotLayout.ACTIVE);
    }
  }

  private void checkMember(Member member) {
    int index = member.index();
    ledger.require(
        index >= 0
            && index < ledger.get(ControlLayout.NEXT_INDEX)
            && member.slot() < ledger.get(ControlLayout.SLOTS_USED),
        "slot %d was never given to participant %d",
        member.slot(),
        index);
    if (member.phase() == SlotLayout.STARTING) {
      Member parent = roster.find(member.parent());
      ledger.require(
          parent != null && parent.slot() == member.agent(),
          "participant %d is reserved for a spawner that has departed",
          index);
    } else if (member.phase() == SlotLayout.ACTIVE && roster.isRunning(member)) {
      ledger.require(!member.announced(), "participant %d lives, but has an exit", index);
      present.put(index, member);
    } else {
      ledger.require(false, "participant %d has gone, and its recovery has not ended", index);
    }
  }

  private void checkSlot(int slot, boolean active) {
    int record = layout.slot(slot);
    for (int number = 0; number < ControlLayout.JOURNALS_PER_SLOT; number++) {
      long state = ledger.get((long) layout.journal(slot, number) + JournalLayout.UNDO_LOG);
      ledger.require(state == 0, "slot %d has an unfinished step in its journal", slot);
    }
    ledger.requireFree("seat latch of slot " + slot, (long) record + SlotLayout.SEAT_LATCH);
    ledger.require(
        ledger.get((long) record + SlotLayout.MOVE) == 0, "slot %d has a move under way", slot);
    List<Integer> ring = ledger.ring(record + SlotLayout.SEATS);
    ledger.require(active || ring.isEmpty(), "slot %d has seats and no participant", slot);
    seats.addAll(ring);
  }

  /** Returns the live participants by index. */
  Map<Integer, Member> present() {
    return present;
  }

  /** Counts the seats that count in a barrier's round. */
  int seated(long barrier, long round) {
    int count = 0;
    for (long seat : seats) {
      if (ledger.get(seat + ArrivalIntent.SEAT_BARRIER) == barrier
          && ledger.get(seat + ArrivalIntent.SEAT_ROUND) == round + 1) {
        count++;
      }
    }
    return count;
  }
}
