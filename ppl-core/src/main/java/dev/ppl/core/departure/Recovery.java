package dev.ppl.core.departure;

import dev.ppl.Exit;
import dev.ppl.core.barrier.ArrivalNodes;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementRecovery;
import dev.ppl.core.roster.ExitLog;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.Store;
import dev.ppl.core.trace.Trace;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The one clean-up of a departed participant, whether it died or left by itself. */
public final class Recovery {
  /*
   * In order: claim the slot, unwind its journals, withdraw its barrier arrivals, visit its
   * elements, announce the exit, free the slot.
   *
   * Invariant: only the slot's agent does this, and every stage can be done again.
   * Death: the next agent starts from the beginning; the slot, which is the evidence, goes last.
   * Progress: unwinding never waits, so any thread stalled on a latch may do it. The later stages
   *   wait for the latches of the elements that the departed participant used.
   */

  /** A parent that is stopped by a debugger or a long collection looks like a slow one. */
  private static final long REPORT_TIMEOUT_NANOS = 2_000_000_000L;

  private final ElementContext context;
  private final Roster roster;
  private final Store store;
  private final ArrivalNodes arrivalNodes;
  private final Object unwinding = new Object();

  /** When each claimed participant's holdings were released, by index. */
  private final Map<Integer, Long> released = new HashMap<>();

  /** Makes the recovery that one participant runs. */
  public Recovery(ElementContext context, ArrivalNodes arrivalNodes) {
    this.context = context;
    this.arrivalNodes = arrivalNodes;
    roster = context.roster();
    store = context.store();
  }

  /** Claims the dead and frees their latches. Returns all that this participant is agent of. */
  List<Member> claimDead() {
    synchronized (unwinding) {
      store.lifecycle().checkOpen();
      while (true) {
        List<Member> claimed = new ArrayList<>();
        boolean more = false;
        for (Member member : roster.members()) {
          if (member.slot() == roster.slot()) {
            continue;
          }
          if (member.phase() == SlotLayout.DEPARTING && member.slotOwner() == roster.slot()) {
            claimed.add(member);
          } else if (roster.claim(member)) {
            store.unwind(member.slot());
            roster.releaseClaims(member.slot());
            more = true;
          }
        }
        if (!more) {
          return claimed;
        }
      }
    }
  }

  /**
   * Recovers every dead participant, and tells whether an announcement still waits for a status.
   */
  public synchronized boolean recoverDead() {
    List<Member> claimed = claimDead();
    for (Member departed : claimed) {
      if (!released.containsKey(departed.index())) {
        release(departed);
        released.put(departed.index(), System.nanoTime());
        // It may have died between a change and the wake-up.
        roster.control().announceChange();
      }
    }
    for (Member departed : claimed) {
      long since = Objects.requireNonNull(released.get(departed.index()));
      // The parent first: a report that it makes before it goes is then in the later snapshot.
      boolean reportMayCome =
          mayReport(departed) && System.nanoTime() - since < REPORT_TIMEOUT_NANOS;
      Member latest = Objects.requireNonNull(Member.read(roster.control(), departed.slot()));
      if (!reportMayCome || latest.has(Flag.REPORTED) || latest.has(Flag.TERMINATED)) {
        announce(latest);
        roster.free(latest);
        released.remove(latest.index());
        roster.control().announceChange();
      }
    }
    return !released.isEmpty();
  }

  /** Cleans up after this participant, whose other threads are shut out, and frees its slot. */
  public void leave() {
    roster.flag(roster.index(), Flag.TERMINATED);
    Member self = Objects.requireNonNull(Member.read(roster.control(), roster.slot()));
    // A thread that was stalled on a latch may still be claiming the dead. No later one will.
    synchronized (unwinding) {
      roster.claim(self);
      roster.releaseClaims(self.slot());
    }
    release(self);
    announce(self);
    // Waiting for a latch may have made it an agent again.
    roster.releaseClaims(self.slot());
    // Once the slot is free, no recovery would make up for a death before this wake-up.
    roster.control().announceChange();
    roster.free(self);
    roster.control().announceChange();
  }

  private void release(Member departed) {
    arrivalNodes.recover(departed.slot());
    ElementRecovery.recover(context, departed);
  }

  private boolean mayReport(Member departed) {
    Member parent = roster.find(departed.parent());
    return parent != null
        && parent.phase() == SlotLayout.ACTIVE
        && roster.isRunning(parent)
        && !(roster.sharesPids(parent) && roster.control().platform().isPaused(parent.pid()));
  }

  private void announce(Member departed) {
    Exit exit = new Exit(departed.index(), departed.pid(), cause(departed), departed.status());
    boolean worker = departed.has(Flag.WORKER);
    boolean unheard = !exit.normal() && !worker && !departed.has(Flag.WATCHED) && !anyoneListens();
    Member parent = unheard && mayReport(departed) ? roster.find(departed.parent()) : null;
    int warner = !unheard ? -1 : parent != null ? parent.slot() : roster.slot();
    // First, since whoever hears of the exit may end the application at once.
    Trace trace = store.waits().trace();
    if (trace != null) {
      trace.exited(exit);
    }
    ExitLog.announce(store, departed.slot(), new ExitLog.Entry(exit, worker, warner));
  }

  private boolean anyoneListens() {
    for (Member member : roster.members()) {
      if (member.phase() == SlotLayout.ACTIVE && member.has(Flag.LISTENING)) {
        return true;
      }
    }
    return false;
  }

  private static Exit.Cause cause(Member departed) {
    if (departed.has(Flag.STOPPING)) {
      return Exit.Cause.STOPPED;
    }
    if (departed.has(Flag.TERMINATED)) {
      return Exit.Cause.TERMINATED;
    }
    if (departed.status().isEmpty()) {
      return departed.has(Flag.EXITING) ? Exit.Cause.UNKNOWN : Exit.Cause.KILLED;
    }
    int status = departed.status().getAsInt();
    if (status == 0) {
      return Exit.Cause.COMPLETED;
    }
    return status >= 129 && status <= 192 ? Exit.Cause.KILLED : Exit.Cause.FAILED;
  }
}
