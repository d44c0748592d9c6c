package dev.ppl.core.team;

import dev.ppl.Team;
import dev.ppl.core.departure.ParticipantHandle;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.Wait;
import java.lang.invoke.VarHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A member's wait for its team to form. */
final class PendingJoin {
  private final TeamElement element;
  private final TeamElement.Hold hold;
  private final SpawnedChildren children;
  private final List<ParticipantHandle> watched;
  private final ElementContext context;

  PendingJoin(
      TeamElement element,
      TeamElement.Hold hold,
      SpawnedChildren children,
      List<ParticipantHandle> watched) {
    this.element = element;
    this.hold = hold;
    this.children = children;
    this.watched = watched;
    context = element.context();
  }

  /**
   * Returns the membership, or null if the time ran out. Unless it returns one, the hold has ended.
   */
  @Nullable Team await(CallRecord call, long timeout) throws InterruptedException {
    try {
      if (!awaitOutcome(call, timeout) && element.tryWithdraw(call, hold)) {
        return null;
      }
    } catch (InterruptedException interrupt) {
      if (element.tryWithdraw(call, hold)) {
        throw interrupt;
      }
      Thread.currentThread().interrupt();
    } catch (RuntimeException signalOrClose) {
      if (!context.lifecycle().isClosed() && !element.tryWithdraw(call, hold)) {
        element.leave(call, hold);
      }
      throw signalOrClose;
    }
    return finishJoin(call);
  }

  private boolean awaitOutcome(CallRecord call, long timeout) throws InterruptedException {
    try (Wait wait = call.beginWait(AdaptiveBackoff.forLongWaits(), timeout).at(element)) {
      while (element.phase() == TeamLayout.FORMING) {
        // The announcement of an exit wakes every sleeper.
        int child = children.takeFailed(watched);
        if (child >= 0) {
          element.abandonForChild(call, child);
        } else if (!wait.pause(
            context.store().memory(), element.eventCount(), EventCount.ALL_CHANNELS)) {
          return false;
        }
      }
      return true;
    }
  }

  private Team finishJoin(CallRecord call) {
    long phase = element.phase();
    TeamFile file = phase == TeamLayout.FORMED ? element.file() : null;
    TeamElement.Hold[] holds = file == null ? new TeamElement.Hold[0] : file.holds();
    VarHandle.acquireFence();
    // Closing ends the hold, and what was read may then be anything.
    context.lifecycle().checkOpen();
    for (int rank = 0; file != null && rank < holds.length; rank++) {
      if (holds[rank].ticket() == hold.ticket()) {
        return new TeamMember(new Rounds(element, file, holds, rank), file);
      }
    }
    element.leave(call, hold);
    throw element.abandonedFailure(phase);
  }
}
