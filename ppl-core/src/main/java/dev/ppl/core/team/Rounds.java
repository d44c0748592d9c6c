package dev.ppl.core.team;

import static dev.ppl.core.team.TeamLayout.MAY_SLEEP;
import static dev.ppl.core.team.TeamLayout.SLOT_LENGTH;
import static dev.ppl.core.team.TeamLayout.VALUE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.CallRegistry;
import dev.ppl.core.wait.GroupBackoff;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.OutOfLine;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import dev.ppl.shm.Words;
import java.lang.invoke.VarHandle;

/** One member's side of the rounds that every collective is made of. */
final class Rounds extends Words implements GroupBackoff.Condition {
  /*
   * In a round, each member stores a value and then a header in its own slot, and waits until every
   * slot has that round's header. Nobody writes another's words, so there is no compare-and-set, and a
   * death leaves nothing to repair: the dead member's header was stored or it was not.
   *
   * Odd and even rounds use two banks of slots and buffers, so a fast member cannot overwrite what a
   * slow one has yet to read:
   *
   *   A  stores round 5 in bank 1, sees B's round 5, reads, stores round 6 in bank 0, and waits
   *   B  still reads bank 1. It stores round 6 only when it has finished
   *   A  sees B's round 6, and only now may store round 7 in bank 1
   *
   * Waking. Before it waits on the event count, a member adds MAY_SLEEP to its header and reads the
   * headers again. All headers are stored with a fence, so the member that enters last either sees that
   * mark and wakes the round's sleepers, or has its own header seen. A round without a mark thus reads
   * nothing but the slots, which also leaves less code for a new JVM to compile.
   *
   * Departure. Before it sleeps, a member looks for one that is absent and whose hold has ended. It
   * reads the header again after the hold, since a member may store its header and leave at once. The
   * end of a hold wakes all sleepers. A member that leaves can therefore break only a round that it has
   * not entered.
   *
   * Wrapping. The round has 32 bits. A slot holds the current round or the one two before it, so only
   * equality is tested.
   *
   * Invariant: the rounds that two members have entered differ by at most one.
   * Takes effect: entering at the store of the header.
   * Death: see above. If the member that would have woken the others dies, its recovery wakes them.
   * Progress: a round waits for every member, and for no latch.
   */

  final int rank;
  final int size;

  private final TeamElement element;
  private final TeamElement.Hold hold;
  private final TeamElement.Hold[] holds;
  private final TeamLayout layout;
  private final Region file;
  private final Region control;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final CallRegistry calls;
  private final GroupBackoff backoff;
  private final boolean spinsFirst;
  private final int bankLength;

  private int round;

  /** Where the current round's slots begin: at 0 or at {@link #bankLength}. */
  private int bankStart;

  /** The lowest rank that {@link #hasEnded} has not seen in the current round. */
  private int absent;

  /** Whether a header that has been seen in the current round had {@link TeamLayout#MAY_SLEEP}. */
  private boolean sleeperSeen;

  /** Catches, where it can, a second thread or a signal handler that calls during a round. */
  private boolean inRound;

  /**
   * Set by a handler for {@link Error}, which may have no stack for a call. The member is then out
   * of step, and leaves at its next call at the latest.
   */
  boolean failed;

  /** Set before the hold ends, and so before the file can be unmapped. */
  private volatile boolean left;

  private volatile boolean closed;

  Rounds(TeamElement element, TeamFile file, TeamElement.Hold[] holds, int rank) {
    super(file.region, 0, 2 * file.layout.bankLength());
    this.holds = holds;
    this.element = element;
    hold = holds[rank];
    this.file = file.region;
    this.rank = rank;
    layout = file.layout;
    size = layout.size;
    bankLength = layout.bankLength();
    control = element.context().store().memory();
    waits = element.context().store().waits();
    lifecycle = waits.lifecycle();
    calls = waits.calls();
    backoff = new GroupBackoff(waits);
    spinsFirst = GroupBackoff.fitsOnCores(size);
  }

  /**
   * Enters the next round, and waits for the others. Call {@link #checkMapped} after reading their
   * values.
   *
   * @return the rank of an absent member if the time ran out, and the caller has left; otherwise -1
   */
  @CanIgnoreReturnValue
  int exchange(int signature, long value, long timeout) throws InterruptedException {
    checkIdle();
    inRound = true;
    try {
      waits.enter();
      long header = (long) ++round << Integer.SIZE | signature;
      int start = bankStart ^ bankLength;
      bankStart = start;
      int own = start + rank * SLOT_LENGTH;
      if (signature != Signature.AWAIT) {
        set(own + VALUE, value);
      }
      setVolatile(own, header);
      boolean ended = (spinsFirst && spin(start, own, header)) || yieldOrSleep(header, timeout);
      if (!ended) {
        giveUp();
        return absent;
      }
      inRound = false;
      return -1;
    } catch (InterruptedException | RuntimeException failure) {
      giveUp();
      throw failure;
    } catch (Error e) {
      failed = true;
      calls.wakeUpLost = true;
      throw e;
    }
  }

  /**
   * Spins until each of the other slots has the header, beginning after this member's own. Returns
   * false if the spins run out, or if there may be a sleeper to wake.
   */
  private boolean spin(int start, int own, long header) {
    int end = start + bankLength;
    int spun = 0;
    int slot = own;
    boolean noSleeper = true;
    while (true) {
      slot += SLOT_LENGTH;
      if (slot == end) {
        slot = start;
      }
      if (slot == own) {
        return noSleeper;
      }
      long found;
      while ((found = getVolatile(slot)) != header) {
        if (found == (header | MAY_SLEEP)) {
          noSleeper = false;
          break;
        }
        if (!backoff.spinOnce(spun++)) {
          return false;
        }
      }
    }
  }

  /** Waits for the round's end, and wakes its sleepers. Returns false if the time runs out. */
  @OutOfLine
  private boolean yieldOrSleep(long header, long timeout) throws InterruptedException {
    absent = 0;
    sleeperSeen = false;
    if (!hasEnded(header)) {
      long remaining = backoff.yieldUntil(this, header, size, timeout);
      if (remaining != GroupBackoff.ENDED && !sleep(header, remaining)) {
        return false;
      }
    }
    if (sleeperSeen) {
      element.wakeMembers(channel());
    }
    return true;
  }

  /** Tells whether every slot has this header. */
  @Override
  public boolean hasEnded(long header) {
    for (int other = absent; other < size; other++) {
      long found = other == rank ? header : getVolatile(bankStart + other * SLOT_LENGTH);
      if (found != header) {
        if (found != (header | MAY_SLEEP)) {
          absent = other;
          return false;
        }
        sleeperSeen = true;
      }
    }
    return true;
  }

  private int channel() {
    return 1 << (round & 1);
  }

  /** Returns false if the time runs out. */
  private boolean sleep(long header, long timeout) throws InterruptedException {
    setVolatile(bankStart + rank * SLOT_LENGTH, header | MAY_SLEEP);
    CallRecord call = element.beginCall(hold);
    try (Wait wait = call.beginWait(backoff.afterwards, timeout).at(element)) {
      while (!hasEnded(header)) {
        if (wait.isAboutToSleep()) {
          checkRound(header);
        }
        if (!wait.pause(control, element.eventCount(), channel())) {
          checkRound(header);
          return false;
        }
      }
      return true;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Throws if a member is in another collective, or has gone without entering this round. */
  private void checkRound(long header) {
    int missing = -1;
    long missingReason = Long.MAX_VALUE;
    for (int other = absent; other < size; other++) {
      if (headerOf(other) == header) {
        continue;
      }
      boolean present = element.isHeld(holds[other]);
      long found = headerOf(other);
      long reason = present ? 0 : leaveReasonOf(other);
      checkMapped();
      if (TeamLayout.round(found) == round && found != header) {
        throw outOfStep(other, Signature.describe((int) found), Signature.describe((int) header));
      }
      if (!present && found != header && reason < missingReason) {
        missing = other;
        missingReason = reason;
      }
    }
    if (missing >= 0) {
      throw broken(
          describe(missing)
              + switch ((int) missingReason) {
                case TeamLayout.CLOSED -> " has left it";
                case TeamLayout.GAVE_UP -> " has left it after a collective failed there";
                default -> " has died or left the application";
              }
              + "; to go on, join a new team");
    }
  }

  private long headerOf(int member) {
    return getVolatile(bankStart + member * SLOT_LENGTH) & ~MAY_SLEEP;
  }

  private long leaveReasonOf(int member) {
    return file.getLongVolatile(
        (long) layout.memberRecord(member) + TeamLayout.MEMBER_LEAVE_REASON);
  }

  /** Returns the value that a member stored in the round that has just ended. */
  long value(int member) {
    return getVolatile(bankStart + member * SLOT_LENGTH + VALUE);
  }

  /** Returns where a member's buffer is in the round that has just ended. */
  int buffer(int member) {
    return layout.buffer(round & 1, member);
  }

  /** Returns where this member's buffer will be in the next round, once it is safe to fill. */
  int nextBuffer() {
    checkIdle();
    return layout.buffer(~round & 1, rank);
  }

  /** Throws if what was just read may have been the zeroes of a file that is no longer mapped. */
  void checkMapped() {
    VarHandle.acquireFence();
    if (left || lifecycle.closed) {
      throw unusable();
    }
  }

  private void checkIdle() {
    if (inRound || failed || left) {
      throw refusal();
    }
  }

  private RuntimeException refusal() {
    if (failed) {
      giveUp();
    }
    return left
        ? unusable()
        : new IllegalStateException(
            describe(rank)
                + " of "
                + element
                + " is already in a collective; call them from one thread at a time, and not from a signal handler");
  }

  private PplException unusable() {
    if (lifecycle.closed) {
      return lifecycle.closedFailure();
    }
    return closed
        ? new PplException(
            Status.CLOSED,
            "this member has left " + element + "; close it only after its last collective")
        : broken(
            "this member left it when an earlier collective failed; to go on, join a new team");
  }

  /** Returns the failure for a member that has made another call than this one. */
  PplException outOfStep(int other, String theirs, String ours) {
    return broken(
        describe(other)
            + " called "
            + theirs
            + " where rank "
            + rank
            + " called "
            + ours
            + "; every member must make the same calls in the same order");
  }

  private PplException broken(String reason) {
    return new PplException(Status.TEAM_BROKEN, element + " is broken: " + reason);
  }

  String describe(int member) {
    return "rank " + member + " (participant " + RequestLayout.owner(holds[member].ticket()) + ")";
  }

  /** Leaves the team in the middle of a collective. */
  void giveUp() {
    failed = true;
    leave(TeamLayout.GAVE_UP);
  }

  void close() {
    closed = true;
    leave(TeamLayout.CLOSED);
  }

  /** It may be repeated, so that a later close finishes one that an Error has cut short. */
  private void leave(int reason) {
    if (!left) {
      left = true;
      file.setLongVolatile(
          (long) layout.memberRecord(rank) + TeamLayout.MEMBER_LEAVE_REASON, reason);
    }
    element.leave(hold);
  }

  @Override
  public String toString() {
    return element.toString();
  }
}
