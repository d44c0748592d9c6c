package dev.ppl.core.departure;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.Store;
import dev.ppl.core.wait.CallRegistry;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Log;
import dev.ppl.shm.ProcessWatch;
import java.util.Arrays;
import java.util.List;

/**
 * The thread that sleeps until a peer's process ends, and then runs the recovery. It also recovers
 * the calls of its own participant that an {@link Error} has cut short.
 */
public final class Watcher implements Runnable, Store.StallHandler {
  /*
   * It checks every peer only when it has a reason: a change of the roster, or the end of a process
   * that it watches. Some deaths give no such notice: that of a peer in another PID namespace, on
   * the portable back end, or before the peer could announce its joining. For those it probes two
   * slots at each tick, so the idle work of an application grows only with its size. One is the next
   * slot in use, so every participant is probed by some other. The second goes round all the slots,
   * in case that other one is paused.
   */

  private static final long TICK_NANOS = 500_000_000;

  // The ticks are this short while the kernel cannot watch every peer.
  private static final long MIN_POLL_NANOS = 25_000_000;
  private static final long POLL_NANOS_PER_PEER = 3_000_000;

  private static final long AWAIT_REPORT_NANOS = 10_000_000;

  private final Roster roster;
  private final Lifecycle lifecycle;
  private final Waits waits;
  private final CallRegistry calls;
  private final Recovery recovery;
  private final ProcessWatch watch;
  private final long ownPid = ProcessHandle.current().pid();
  private volatile boolean woken;
  private volatile boolean stopped;
  private boolean mustCheckAll;
  private long tickNanos = TICK_NANOS;
  private long lastHousekeeping = System.nanoTime();
  private int probedSlot;
  private boolean removalLogged;

  /** Makes a watcher, which closes the watch when it ends. */
  public Watcher(Roster roster, Waits waits, Recovery recovery, ProcessWatch watch) {
    this.roster = roster;
    this.recovery = recovery;
    this.watch = watch;
    this.waits = waits;
    lifecycle = waits.lifecycle();
    calls = waits.calls();
    probedSlot = roster.slot();
  }

  /** Has the thread look at the roster again, or end if the participation is closed. */
  public void wake() {
    woken = true;
    watch.wake();
  }

  /** Tells whether it has seen the participation close, and will recover nothing more. */
  public boolean hasStopped() {
    return stopped;
  }

  /** The watcher itself may be the one that is stalled, so the caller does the unwinding. */
  @Override
  public void onStall() {
    if (!recovery.claimDead().isEmpty()) {
      wake();
    }
  }

  /** Returns when the participation closes. After a failure it can be run again. */
  @Override
  public void run() {
    mustCheckAll = true; // A failure may have lost the notice of a death.
    try {
      while (!lifecycle.closed) {
        tick();
      }
    } catch (PplException failure) {
      if (failure.status() != Status.CLOSED) {
        throw failure;
      }
    }
    watch.close();
    stopped = true;
  }

  private void tick() {
    if (System.nanoTime() - lastHousekeeping >= TICK_NANOS / 2) {
      calls.recoverFailed();
      waits.wakeInterrupted();
      lastHousekeeping = System.nanoTime();
      logRemoval();
    }
    if (woken) {
      mustCheckAll = true;
      woken = false;
    }
    if (mustCheckAll || probeFindsDead()) {
      mustCheckAll = true; // It stays set if what follows fails.
      boolean awaitsReport = recovery.recoverDead();
      tickNanos = Math.min(watchPeers(), awaitsReport ? AWAIT_REPORT_NANOS : TICK_NANOS);
      mustCheckAll = awaitsReport;
    }
    mustCheckAll |= watch.await(tickNanos);
  }

  private boolean probeFindsDead() {
    probedSlot = roster.nextSlotInUse(probedSlot);
    return isDead(roster.nextSlotInUse(roster.slot())) || isDead(probedSlot);
  }

  private boolean isDead(int slot) {
    Member member = Member.read(roster.control(), slot);
    return member != null && !roster.isRunning(member);
  }

  /** Returns how long the thread may sleep between ticks. */
  private long watchPeers() {
    List<Member> members = roster.members();
    long[] pids = new long[members.size()];
    int count = 0;
    boolean all = true;
    for (Member member : members) {
      if (member.phase() == SlotLayout.ACTIVE || member.slotOwner() == member.slot()) {
        if (!roster.sharesPids(member)) {
          all = false;
        } else if (member.pid() != ownPid) {
          pids[count++] = member.pid();
        }
      }
    }
    return watch.watch(Arrays.copyOf(pids, count)) && all
        ? TICK_NANOS
        : Math.max(MIN_POLL_NANOS, members.size() * POLL_NANOS_PER_PEER);
  }

  private void logRemoval() {
    if (!removalLogged && roster.control().isRemoved()) {
      // The last participant removes the files itself as its JVM exits.
      Member self = roster.find(roster.index());
      if (self != null && !self.has(Flag.EXITING)) {
        Log.warn(
            roster.control().describeRemoval()
                + ". Until then nobody can join it, and opening its name forms another application");
      }
      removalLogged = true;
    }
  }
}
