package dev.ppl.core.departure;

import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.Latch;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.shm.Log;
import dev.ppl.shm.ProcessWatch;
import java.util.Arrays;
import java.util.List;

/** The thread that sleeps until a peer's process ends, and then runs the recovery. */
public final class Watcher implements Runnable, Latch.StallHandler {
  /** Catches a peer that died while joining, before it could tell anyone to watch it. */
  private static final long RECHECK_NANOS = 500_000_000;

  /** For peers that the kernel will not tell us about: another PID namespace, another system. */
  private static final long POLL_NANOS = 25_000_000;

  private static final long AWAIT_REPORT_NANOS = 10_000_000;

  private final Roster roster;

  private final Lifecycle lifecycle;
  private final Recovery recovery;
  private final ProcessWatch watch;
  private final long ownPid = ProcessHandle.current().pid();

  /** Makes a watcher, which closes the watch when it ends. */
  public Watcher(Roster roster, Lifecycle lifecycle, Recovery recovery, ProcessWatch watch) {
    this.roster = roster;
    this.lifecycle = lifecycle;
    this.recovery = recovery;
    this.watch = watch;
  }

  /** Has the thread look at the roster again, or end if the participation is closed. */
  public void wake() {
    watch.wake();
  }

  /** The watcher itself may be the one that is stalled, so the caller does the unwinding. */
  @Override
  public boolean onStall(long holder) {
    if (!recovery.claimDead().isEmpty()) {
      wake();
    }
    return false;
  }

  @Override
  public void run() {
    try (watch) {
      while (!lifecycle.isClosed()) {
        watch.await(checkPeers());
      }
    }
  }

  /** Returns how long the thread may sleep. */
  private long checkPeers() {
    try {
      boolean awaitsReport = recovery.recoverDead();
      boolean watchesAll = watchPeers();
      return awaitsReport ? AWAIT_REPORT_NANOS : watchesAll ? RECHECK_NANOS : POLL_NANOS;
    } catch (RuntimeException | OutOfMemoryError failure) {
      if (!lifecycle.isClosed()) {
        Log.warn("cannot clean up after a departed participant yet; trying again", failure);
      }
      return RECHECK_NANOS;
    }
  }

  private boolean watchPeers() {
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
    return watch.watch(Arrays.copyOf(pids, count)) && all;
  }
}
