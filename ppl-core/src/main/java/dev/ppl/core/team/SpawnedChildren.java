package dev.ppl.core.team;

import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.core.departure.ParticipantHandle;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;

/** The children that a participant has spawned, for whom a team that it joins may be waiting. */
final class SpawnedChildren {
  private final Roster roster;

  /** Those that run, and those that have failed since the last join. */
  private final List<ParticipantHandle> children = new ArrayList<>();

  SpawnedChildren(Roster roster) {
    this.roster = roster;
  }

  synchronized void add(List<Participant> spawned) {
    // No team can be short of more members than it has, which bounds the failures worth keeping.
    int failures = 0;
    for (int i = children.size() - 1; i >= 0; i--) {
      Exit exit = children.get(i).dispatchedExit();
      if (exit != null && (exit.normal() || ++failures > TeamLayout.MAX_SIZE)) {
        children.remove(i);
      }
    }
    for (Participant child : spawned) {
      children.add((ParticipantHandle) child);
    }
  }

  /**
   * Returns the children whose failure should end a join that begins now.
   *
   * <p>Those that have gone already may be the very reason for this join, with a smaller size or a
   * replacement. But a child can also fail between its spawn and its parent's first join. So they
   * count once, and only if there are too few participants without them, and enough with them.
   */
  synchronized List<ParticipantHandle> watchedByJoin(int size) {
    if (children.isEmpty()) {
      return List.of();
    }
    Set<Integer> present = new HashSet<>();
    for (Member member : roster.members()) {
      // A death breaks a team before it is announced, so check the slot, not the handle.
      if (member.phase() != SlotLayout.DEPARTING && !member.has(Flag.WORKER)) {
        present.add(member.index());
      }
    }
    List<ParticipantHandle> gone = new ArrayList<>();
    for (Iterator<ParticipantHandle> each = children.iterator(); each.hasNext(); ) {
      ParticipantHandle child = each.next();
      if (!present.contains(child.index())) {
        each.remove();
        Exit exit = child.dispatchedExit();
        if (exit == null || !exit.normal()) {
          gone.add(child);
        }
      }
    }
    List<ParticipantHandle> watched = new ArrayList<>(children);
    if (present.size() < size && present.size() + gone.size() >= size) {
      watched.addAll(gone);
    }
    return watched;
  }

  /**
   * Returns the index of one of these that has failed, which later joins then ignore; or else -1.
   */
  synchronized int takeFailed(List<ParticipantHandle> watched) {
    for (ParticipantHandle child : watched) {
      Exit exit = child.dispatchedExit();
      if (exit != null && !exit.normal()) {
        children.remove(child);
        return exit.index();
      }
    }
    return -1;
  }
}
