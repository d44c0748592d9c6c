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
import dev.ppl.core.wait.CallRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The one clean-up of a departed participant, whether it died or left by itself. */
public final class Recovery {
  /*
   * A participant leaves in this order, whether it closes or a survivor recovers it:
   *
   *   1  claim its slot                 ACTIVE -> DEPARTING, by compare-and-set, so one survivor wins
   *   2  unwind its journals            undo or finish each step, and free its latches
   *   3  release its claims             on other slots, if it was a recoverer or a spawner itself
   *   4  withdraw its barrier arrivals
   *   5  visit its elements             cancel its requests, reclaim its holds, destroy what is half built
   *   6  have everyone wake their sleepers, since it may have died between a change and the wake-up
   *   7  announce the exit              once its parent has reported the status, or cannot
   *   8  free the slot                  DEPARTING -> FREE
   *
   * Why in this order. Stage 2 comes first because the later stages need latches that the dead one may
   * hold. It never waits, so any thread that is stalled on a latch does stages 1 to 3 itself, and two
   * recoverers cannot block each other. Stage 7 follows 5 so that whoever hears of an exit finds its
   * locks free. Stage 8 is last because the slot is the only record that there is work to do.
   *
   * When the recoverer dies too:
   *
   *   A  is killed while it holds a permit
   *   B  claims A, unwinds it, and is killed in the step that returns the permit
   *   C  claims B and unwinds it, which undoes that step; B's claim on A is released
   *   C  claims A and starts from stage 2. The permit returns once, and each exit is announced once,
   *      because the slot's "announced" word changes in the same step as the exit log.
   *
   * A participant that closes claims its own slot, and skips stage 2 because its transactions have
   * ended by then: see ParticipantRuntime. If it is killed meanwhile, a survivor takes the claim over.
   *
   * Wrapping. Slots are reused but indexes are not, and admission fails before they run out. A slot's
   * state includes the index, so a late compare-and-set cannot hit the slot's next participant. The
   * exit count has 64 bits; only the log is circular, and a reader notices when it has been lapped.
   *
   * Invariant: only the slot's owner does stages 2 to 8, and each can be done again.
   * Takes effect: for the program, at stage 7.
   * Death: see the example.
   * Progress: stages 4 and 5 wait for the latches of what the departed participant used.
   */

  /**
   * How long to wait for a parent to report its child's exit status. A parent that is stopped by a
   * debugger or a long collection cannot be told from a slow one.
   */
  private static final long REPORT_TIMEOUT_NANOS = 2_000_000_000L;

  private final ElementContext context;
  private final Roster roster;
  private final Store store;
  private final ArrivalNodes arrivalNodes;
  private final Object unwinding = new Object();

  /** The claimed participants that are past stage 3, by index; guarded by {@link #unwinding}. */
  private final Set<Integer> unwound = new HashSet<>();

  /** When each claimed participant's holdings were released, by index. */
  private final Map<Integer, Long> released = new HashMap<>();

  /** Makes the recovery that one participant runs. */
  public Recovery(ElementContext context, ArrivalNodes arrivalNodes) {
    this.context = context;
    this.arrivalNodes = arrivalNodes;
    roster = context.roster();
    store = context.store();
  }

  /** Claims the dead and frees their latches. Returns all whose slots this participant owns. */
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
          boolean ours =
              member.phase() == SlotLayout.DEPARTING && member.slotOwner() == roster.slot();
          if (ours && unwound.contains(member.index())) {
            claimed.add(member);
          } else if (ours || roster.claim(member)) {
            store.unwindSlot(member.slot());
            roster.releaseClaims(member.slot());
            unwound.add(member.index());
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
    CallRecord call = context.beginCall(null);
    try {
      return recoverDead(call);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private boolean recoverDead(CallRecord call) {
    List<Member> claimed = claimDead();
    boolean awaitsReport = false;
    for (Member departed : claimed) {
      if (!released.containsKey(departed.index())) {
        release(call, departed);
        released.put(departed.index(), System.nanoTime());
        // It may have died between a change and the wake-up.
        roster.control().announceChange();
      }
    }
    for (Member departed : claimed) {
      long since = Objects.requireNonNull(released.get(departed.index()));
      // Check the parent before reading the slot: if it reports and then exits, we see the report.
      boolean reportMayCome =
          mayReport(departed) && System.nanoTime() - since < REPORT_TIMEOUT_NANOS;
      Member latest = Objects.requireNonNull(Member.read(roster.control(), departed.slot()));
      if (!reportMayCome || latest.has(Flag.REPORTED) || latest.has(Flag.TERMINATED)) {
        announce(call, latest);
        free(latest);
        roster.control().announceChange();
      } else {
        awaitsReport = true;
      }
    }
    return awaitsReport;
  }

  private void free(Member departed) {
    released.remove(departed.index());
    synchronized (unwinding) {
      unwound.remove(departed.index());
      roster.free(departed);
    }
  }

  /** Cleans up after this participant, whose other threads are shut out, and frees its slot. */
  public void leave() {
    // After an Error this is called again, and the slot may be free by then.
    Member self = Member.read(roster.control(), roster.slot());
    if (self != null) {
      CallRecord call = context.beginCall(null);
      try {
        releaseAndAnnounce(call);
      } catch (Error e) {
        call.failed = true;
        throw e;
      }
      roster.free(self);
    }
    roster.control().announceChange();
  }

  private void releaseAndAnnounce(CallRecord call) {
    roster.flag(roster.index(), Flag.TERMINATED);
    Member self = Objects.requireNonNull(Member.read(roster.control(), roster.slot()));
    // A thread that was stalled on a latch may still be claiming the dead. No later one will.
    synchronized (unwinding) {
      roster.claim(self);
      roster.releaseClaims(self.slot());
    }
    release(call, self);
    announce(call, self);
    // Waiting for a latch may have made it claim a dead participant again.
    roster.releaseClaims(self.slot());
    // Once the slot is free, no recovery would make up for a death before this wake-up.
    roster.control().announceChange();
  }

  private void release(CallRecord call, Member departed) {
    arrivalNodes.recover(call, departed.slot());
    ElementRecovery.recover(call, context, departed);
  }

  private boolean mayReport(Member departed) {
    Member parent = roster.find(departed.parent());
    return parent != null
        && parent.phase() == SlotLayout.ACTIVE
        && roster.isRunning(parent)
        && !(roster.sharesPids(parent) && roster.control().platform().isPaused(parent.pid()));
  }

  private void announce(CallRecord call, Member departed) {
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
    ExitLog.announce(call, store, departed.slot(), new ExitLog.Entry(exit, worker, warner));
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
