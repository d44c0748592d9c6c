package dev.ppl.core.process;

import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Daemons;
import java.util.ArrayList;
import java.util.List;

/** Records one participant's requests to stop others, and sees that everyone's are carried out. */
public final class StopRequests {
  /*
   * A stop is a flag in the target's slot. Whoever sets it goes on to send the signals, but may die or
   * throw first. So every participant that sees the flag starts a StopBackup, which does what is left.
   *
   *   the stopper          others hear of the flag through
   *   dies, or closes      the change that its departure announces
   *   throws               its own backup, which announces a change
   *
   * A thread that has run out of stack or heap cannot start anything, so the stopper's backup is started
   * before the flag is set. Both happen under this monitor, which the backup takes to look at the
   * roster: it cannot look too early and end, and unwinding releases a monitor without fail.
   *
   * Invariant: while a running participant is STOPPING, the flag's author has a backup or has departed.
   * Takes effect: at the compare-and-set that flags the first target. That one step also covers its
   *   descendants: STOPPING_DESCENDANTS is passed on by any backup, and before the slot is freed.
   * Death: before that step nothing has happened, and after it the stop needs no stopper.
   * Progress: a target that is paused needs some participant that runs and can signal it. Otherwise it
   *   ends itself when it is resumed.
   */

  /** The participation, which a stopper in the same process closes instead of ending the JVM. */
  public interface Participation {
    /** Leaves the application. */
    void close();
  }

  private final Roster roster;
  private final Waits waits;
  private final Participation participation;
  private boolean hasBackup;
  private boolean unannounced;
  private boolean closing;

  /** Makes the stop requests of a participation. */
  public StopRequests(Roster roster, Waits waits, Participation participation) {
    this.roster = roster;
    this.waits = waits;
    this.participation = participation;
  }

  /** Returns a stopper for one call. */
  public Stopper newStopper() {
    return new Stopper(roster, waits, this);
  }

  /** Sets the flags of a stop, which is then carried out whatever becomes of the caller. */
  synchronized void request(int index, List<Flag> flags) {
    try {
      startBackup();
    } catch (OutOfMemoryError noThread) {
      // A program that has run out of threads must still be able to stop its children.
    }
    unannounced = true;
    roster.flag(index, flags);
  }

  /** Looks for requests after the roster has changed; for the dispatcher. */
  public void changed() {
    for (Member member : roster.members()) {
      if (member.has(Flag.STOPPING) || member.has(Flag.STOPPING_DESCENDANTS)) {
        // In this order, since a process that can start no thread is still able to halt.
        if (member.index() == roster.index()) {
          obey(member);
        }
        startBackup();
      }
    }
  }

  private synchronized void startBackup() {
    if (!hasBackup) {
      Daemons.service("ppl-stop", new StopBackup(roster, waits.lifecycle(), this)).start();
      hasBackup = true;
    }
  }

  /** Does what a stopper that cannot signal this process has asked for. */
  void obey(Member self) {
    if (self.has(Flag.ASKED_TO_EXIT)) {
      ProcessShutdown.begin();
    } else if (self.has(Flag.ASKED_TO_CLOSE)) {
      startClosing();
    }
  }

  private synchronized void startClosing() {
    if (!closing) {
      Daemons.service("ppl-close", participation::close).start();
      closing = true;
    }
  }

  /**
   * Returns the participants that are to end and still run; for the backup.
   *
   * @param idle whether the backup has no other work, and so ends if the result is empty
   */
  synchronized List<Member> unfinished(boolean idle) {
    for (Member member : roster.members()) {
      roster.passOnStop(member);
    }
    List<Member> unfinished = new ArrayList<>();
    for (Member member : roster.members()) {
      if (member.has(Flag.STOPPING) && roster.isRunning(member)) {
        unfinished.add(member);
      }
    }
    if (unannounced && !unfinished.isEmpty()) {
      roster.control().announceChange();
    }
    unannounced = false;
    hasBackup = !idle || !unfinished.isEmpty();
    return unfinished;
  }
}
