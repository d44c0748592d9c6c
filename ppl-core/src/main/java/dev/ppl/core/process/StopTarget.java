package dev.ppl.core.process;

import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import org.jspecify.annotations.Nullable;

/** One participant that is being stopped, and the way to reach it. */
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

  /** Takes the next step against it, if one is due, and tells whether it is gone. */
  boolean advance() {
    Member member = roster.find(index);
    if (member == null && hasProcessEnded()) {
      return true;
    }
    if (!endRequested) {
      endRequested = requestEnd(member);
      requestedAt = System.nanoTime();
    } else if (!killed && System.nanoTime() - requestedAt >= ProcessShutdown.GRACE_NANOS) {
      killed = true;
      if (child != null) {
        child.kill();
      } else if (process != null) {
        process.destroyForcibly();
      }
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
    boolean visible = roster.sharesPids(member);
    if (visible && member.pid() == ProcessHandle.current().pid()) {
      return requestByFlag(Flag.ASKED_TO_CLOSE);
    }
    if (!visible || !ProcessTable.knowsPids()) {
      return requestByFlag(Flag.ASKED_TO_EXIT);
    }
    // A handle holds a start time, and signals no later owner of the PID. That it is the right
    // process follows from the participant still running after the handle was taken.
    ProcessHandle handle = ProcessHandle.of(member.pid()).orElse(null);
    if (handle == null) {
      return requestByFlag(Flag.ASKED_TO_EXIT);
    }
    if (!isSameProcess(handle)) {
      return false;
    }
    process = handle;
    return handle.destroy() || requestByFlag(Flag.ASKED_TO_EXIT);
  }

  private boolean isSameProcess(ProcessHandle handle) {
    Member member = roster.find(index);
    if (member == null || member.phase() != SlotLayout.STARTING) {
      // A mark seen after the slot was reused would be another's, so the index is checked again.
      return member != null && roster.isRunning(member) && roster.find(index) != null;
    }
    // It has no life mark yet, but no stranger is a child of its spawner.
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
