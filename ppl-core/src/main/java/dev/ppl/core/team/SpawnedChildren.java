package dev.ppl.core.team;

import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.core.departure.ParticipantHandle;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** The children that a participant has spawned, for whom a team that it joins may be waiting. */
final class SpawnedChildren {
  private final Roster roster;
  private final List<ParticipantHandle> running = new ArrayList<>();

  // The children that have failed or been killed: how many, the latest, and how many a join has
  // seen.
  private long failures;
  private int lastFailed;
  private long failuresSeen;

  SpawnedChildren(Roster roster) {
    this.roster = roster;
  }

  synchronized void add(List<Participant> children) {
    countFailures();
    for (Participant child : children) {
      running.add((ParticipantHandle) child);
    }
  }

  /**
   * Returns the count of failures that a join which begins now may ignore.
   *
   * <p>A child can fail between its spawn and its parent's join. Such an earlier failure counts if
   * no join has seen it, and the team is short of participants but would not be without those
   * failures.
   */
  synchronized long ignorableFailures(int size) {
    countFailures();
    long unseen = failures - failuresSeen;
    failuresSeen = failures;
    long present = 0;
    for (Member member : roster.members()) {
      if (!member.announced() && !member.has(Flag.WORKER)) {
        present++;
      }
    }
    return present < size && present + unseen >= size ? failures - unseen : failures;
  }

  /**
   * Returns the index of a child that has failed, if more have than may be ignored; otherwise -1.
   */
  synchronized int failedBeyond(long ignorable) {
    countFailures();
    if (failures <= ignorable) {
      return -1;
    }
    failuresSeen = failures;
    return lastFailed;
  }

  private void countFailures() {
    for (Iterator<ParticipantHandle> children = running.iterator(); children.hasNext(); ) {
      Exit exit = children.next().dispatchedExit();
      if (exit != null) {
        children.remove();
        if (!exit.normal()) {
          failures++;
          lastFailed = exit.index();
        }
      }
    }
  }
}
