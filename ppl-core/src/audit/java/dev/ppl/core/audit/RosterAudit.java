package dev.ppl.core.audit;

import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.JournalLayout;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Checks the slots with their journals and arrival nodes, and tells the other checks who is
 * present.
 */
final class RosterAudit {
  private final AuditContext audit;
  private final Roster roster;
  private final ControlLayout layout;
  private final Map<Integer, Member> present = new TreeMap<>();

  RosterAudit(AuditContext audit, Roster roster) {
    this.audit = audit;
    this.roster = roster;
    layout = audit.control.layout();
  }

  void check() {
    audit.requireFree("exit latch", ControlLayout.EXIT_LATCH);
    Set<Integer> indexes = new HashSet<>();
    for (int slot = 0; slot < layout.slots(); slot++) {
      Member member = Member.read(audit.control, slot);
      if (member != null) {
        audit.require(indexes.add(member.index()), "index %d is in use twice", member.index());
        checkMember(member);
      }
      checkSlot(slot, member != null && member.phase() == SlotLayout.ACTIVE);
    }
  }

  private void checkMember(Member member) {
    int index = member.index();
    audit.require(
        index >= 0
            && index < audit.get(ControlLayout.NEXT_INDEX)
            && member.slot() < audit.get(ControlLayout.SLOTS_USED),
        "slot %d was never given to participant %d",
        member.slot(),
        index);
    if (member.phase() == SlotLayout.STARTING) {
      Member parent = roster.find(member.parent());
      audit.require(
          parent != null && parent.slot() == member.slotOwner(),
          "participant %d is reserved for a spawner that has departed",
          index);
    } else if (member.phase() == SlotLayout.ACTIVE && roster.isRunning(member)) {
      audit.require(!member.announced(), "participant %d lives, but has an exit", index);
      present.put(index, member);
    } else {
      audit.require(false, "participant %d has gone, and its recovery has not ended", index);
    }
  }

  private void checkSlot(int slot, boolean active) {
    int record = layout.slot(slot);
    for (int number = 0; number < ControlLayout.JOURNALS_PER_SLOT; number++) {
      long state = audit.get((long) layout.journal(slot, number) + JournalLayout.STATE);
      audit.require(state == 0, "slot %d has an unfinished step in its journal", slot);
    }
    audit.requireFree(
        "arrival latch of slot " + slot, (long) record + SlotLayout.ARRIVAL_NODES_LATCH);
    long intent = audit.get((long) record + SlotLayout.INTENT);
    audit.require(
        active ? intent >= 0 : intent == 0, "slot %d has an unresolved arrival intent", slot);
    List<Integer> list = audit.circularList(record + SlotLayout.ARRIVAL_NODES);
    audit.require(active || list.isEmpty(), "slot %d has arrival nodes and no participant", slot);
  }

  /** Returns the live participants by index. */
  Map<Integer, Member> present() {
    return present;
  }
}
