package dev.ppl.core.process;

import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.shm.WindowsRules;
import org.jspecify.annotations.Nullable;

/** One participant that is being stopped, and how far that has got. */
final class StopTarget {
  private final Roster roster;
  private final int index;
  private final @Nullable Child child;
  private @Nullable ProcessHandle process;
  private boolean endRequested;
  private boolean killed;
  private long requestedAt;

  StopTarget(Roster roster, int index, @Nullable Child child) {
    this.roster = roster;
    this.index = index;
    this.child = child;
  }

  static @Nullable Child ownChild(Roster roster, int index) {
    for (Child child : Child.running()) {
      if (child.roster == roster && child.index == index) {
        return child;
      }
    }
    return null;
  }

  static boolean isInThisProcess(Roster roster, Member member) {
    return roster.sharesPids(member) && member.pid() == ProcessHandle.current().pid();
  }

  /** Asks it to end, or kills it once the grace period is over. Tells whether it is gone. */
  boolean advance() {
    Member member = roster.find(index);
    if (member == null && hasProcessEnded()) {
      return true;
    }
    if (!endRequested) {
      endRequested = requestEnd(member);
      requestedAt = System.nanoTime();
    } else if (!killed && System.nanoTime() - requestedAt >= ProcessShutdown.GRACE_NANOS) {
      if (child != null) {
        child.kill();
      } else if (process != null) {
        process.destroyForcibly();
      }
      killed = true;
    }
    return false;
  }

  private boolean hasProcessEnded() {
    return child != null ? child.hasEnded() : process == null || ProcessTable.hasEnded(process);
  }

  /** Returns false if it cannot be reached yet. */
  private boolean requestEnd(@Nullable Member member) {
    if (child != null) {
      child.terminate();
      return true;
    }
    if (member == null || member.pid() < 0) {
      return false;
    }
    if (isInThisProcess(roster, member)) {
      return requestByFlag(Flag.ASKED_TO_CLOSE);
    }
    if (!roster.sharesPids(member) || !ProcessTable.knowsPids()) {
      return requestByFlag(Flag.ASKED_TO_EXIT);
    }
    // PIDs are reused. A ProcessHandle remembers the start time, so it never signals a later
    // process with that PID. If the participant still runs after the handle was taken, the handle
    // is its own.
    ProcessHandle handle = ProcessHandle.of(member.pid()).orElse(null);
    if (handle == null) {
      return requestByFlag(Flag.ASKED_TO_EXIT);
    }
    if (!isSameProcess(handle)) {
      return false;
    }
    process = handle;
    // On Windows, destroy would run no shutdown hooks.
    if (!member.has(Flag.SIGNALLED) && (WindowsRules.apply() || !handle.destroy())) {
      return requestByFlag(Flag.ASKED_TO_EXIT);
    }
    roster.flag(index, Flag.SIGNALLED);
    return true;
  }

  private boolean isSameProcess(ProcessHandle handle) {
    Member member = roster.find(index);
    if (member == null || member.phase() != SlotLayout.STARTING) {
      // If the slot was reused meanwhile, the liveness lock is another's, so check the index again.
      return member != null && roster.isRunning(member) && roster.find(index) != null;
    }
    // It holds no liveness lock yet. An unrelated process would not be a child of its spawner.
    Member spawner = roster.find(member.parent());
    ProcessHandle parent = handle.parent().orElse(null);
    return spawner != null && parent != null && parent.pid() == spawner.pid();
  }

  private boolean requestByFlag(Flag request) {
    roster.flag(index, request);
    roster.control().announceChange();
    return true;
  }
}
