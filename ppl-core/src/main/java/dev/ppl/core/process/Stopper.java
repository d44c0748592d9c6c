package dev.ppl.core.process;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Stops some participants and all their descendants. An instance serves one call. */
public final class Stopper {
  /*
   * Invariant: a target is flagged STOPPING before it gets SIGTERM, so its exit counts as a stop.
   * Takes effect: for all targets at the first flag; see StopRequests. The call returns once every
   *   target has departed.
   * Death: after that flag, the other participants and the targets themselves finish the stop. The
   *   same goes for an interrupt or an Error.
   * Progress: the roster is read again until it shows no descendant, so none escapes by spawning.
   */

  private final Roster roster;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final StopRequests requests;
  private final Set<Integer> toStop = new HashSet<>();
  private final Map<Integer, StopTarget> targets = new HashMap<>();

  Stopper(Roster roster, Waits waits, StopRequests requests) {
    this.requests = requests;
    this.roster = roster;
    this.waits = waits;
    lifecycle = waits.lifecycle();
  }

  /** Ends a participant and its descendants. If the caller is among them, it goes last. */
  public void stop(int index) throws InterruptedException {
    lifecycle.checkOpenAndInterrupt();
    if (!roster.wasIssued(index)) {
      throw new PplException(
          Status.NO_SUCH_PARTICIPANT,
          "application \""
              + roster.control().name()
              + "\" never had a participant "
              + index
              + " to stop; take the index from spawn or participants");
    }
    Member root = roster.find(index);
    if (root == null) {
      return;
    }
    toStop.add(index);
    Member self = roster.find(roster.index());
    boolean includesCaller = self != null && isToStop(self);
    CallRecord call = waits.calls().begin(null);
    requestStop(root);
    try {
      if (includesCaller) {
        roster.flag(roster.index(), ProcessShutdown.endingItself());
      }
      run(call, Timeouts.FOREVER);
    } catch (Error e) {
      call.failed = true;
      throw e;
    } finally {
      if (includesCaller) {
        ProcessShutdown.begin();
      }
    }
    if (includesCaller) {
      Thread.sleep(Long.MAX_VALUE);
    }
  }

  /** Ends the caller's descendants, and those of its child processes that have left already. */
  public void stopDescendants() {
    requests.request(roster.index(), List.of(Flag.STOPPING_DESCENDANTS));
    for (Child child : Child.running()) {
      if (child.roster == roster) {
        targets.put(child.index, new StopTarget(roster, child.index, child));
      }
    }
    CallRecord call = waits.calls().begin(null);
    try {
      stopUninterruptibly(call, Set.of(roster.index()));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  void stopUninterruptibly(CallRecord call, Set<Integer> indexes) {
    toStop.addAll(indexes);
    try {
      run(call, Timeouts.UNINTERRUPTIBLE);
    } catch (InterruptedException e) {
      throw new AssertionError("the wait is uninterruptible", e);
    }
  }

  private void run(CallRecord call, long timeoutNanos) throws InterruptedException {
    try (Wait wait =
        call.beginWaitWithoutSignals(AdaptiveBackoff.forLongWaits(), timeoutNanos).at("stop")) {
      // Scan once more after the last target has gone, in case it spawned a child just before.
      boolean allGone = false;
      while (findTargets() || !allGone) {
        allGone = true;
        for (StopTarget target : targets.values()) {
          allGone &= target.advance();
        }
        if (!allGone) {
          wait.poll();
        }
      }
    }
  }

  /** Flags the participants that are newly found, and tells whether there were any. */
  private boolean findTargets() {
    lifecycle.checkOpen();
    boolean found = false;
    List<Member> members = roster.members();
    for (Member member : members) {
      int index = member.index();
      if (index != roster.index() && !targets.containsKey(index) && isToStop(member)) {
        requestStop(member);
        toStop.add(index);
        targets.put(index, new StopTarget(roster, index, StopTarget.ownChild(roster, index)));
        found = true;
      }
    }
    return found;
  }

  private void requestStop(Member member) {
    List<Flag> flags = new ArrayList<>(roster.stopFlags(member));
    // Set together with the stop, or a backup could end the caller's whole process.
    if (member.index() != roster.index() && StopTarget.isInThisProcess(roster, member)) {
      flags.add(Flag.ASKED_TO_CLOSE);
    }
    requests.request(member.index(), flags);
  }

  private boolean isToStop(Member member) {
    for (int ancestor : roster.ancestors(member.slot(), member.index())) {
      if (toStop.contains(ancestor)) {
        return true;
      }
    }
    return toStop.contains(member.index());
  }
}
