package dev.ppl.core.process;

import dev.ppl.PplException;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.shm.Uninterruptibly;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The thread that finishes the stops that their stoppers do not; see {@link StopRequests}. It runs
 * only while one is under way, and leaves each target to its stopper for one pass.
 */
final class StopBackup implements Runnable {
  private static final long PASS_NANOS = 200_000_000;

  private final Roster roster;
  private final Lifecycle lifecycle;
  private final StopRequests requests;
  private final Map<Integer, StopTarget> targets = new HashMap<>();

  /** This participant as last seen, once its process is to end. That holds even if it leaves. */
  private @Nullable Member stoppedSelf;

  StopBackup(Roster roster, Lifecycle lifecycle, StopRequests requests) {
    this.roster = roster;
    this.lifecycle = lifecycle;
    this.requests = requests;
  }

  @Override
  public void run() {
    do {
      Uninterruptibly.park(PASS_NANOS);
      if (stoppedSelf != null) {
        endOwnProcess(stoppedSelf);
      }
    } while (runPassIfOpen());
  }

  private boolean runPassIfOpen() {
    try {
      return !lifecycle.isClosed() && runPass();
    } catch (PplException failure) {
      if (!lifecycle.isClosed()) {
        throw failure;
      }
      return true; // The control file was closed under this pass, and the next one is the last.
    }
  }

  /** Tells whether another pass is needed. */
  private boolean runPass() {
    for (Iterator<StopTarget> each = targets.values().iterator(); each.hasNext(); ) {
      if (each.next().advance()) {
        each.remove();
      }
    }
    boolean idle = targets.isEmpty();
    List<Member> unfinished = requests.unfinished(idle);
    for (Member member : unfinished) {
      if (member.index() == roster.index()) {
        stoppedSelf = member.has(Flag.ASKED_TO_CLOSE) ? null : member;
        requests.obey(member);
      } else if (!member.has(Flag.ASKED_TO_CLOSE) && !StopTarget.isInThisProcess(roster, member)) {
        targets.putIfAbsent(member.index(), new StopTarget(roster, member.index(), null));
      }
    }
    return !idle || !unfinished.isEmpty();
  }

  private void endOwnProcess(Member lastSeen) {
    Member now = lifecycle.isClosed() ? null : roster.find(roster.index());
    Member self = now != null ? now : lastSeen;
    if (self.has(Flag.ASKED_TO_CLOSE)) {
      return;
    }
    if (self.has(Flag.SIGNALLED)) {
      ProcessShutdown.haltAfterGrace(); // the program may have a handler of its own for SIGTERM
    } else {
      ProcessShutdown.begin();
    }
  }
}
