package dev.ppl.core.wait;

/**
 * The spinning and yielding of a wait in which a whole group meets, as at a barrier. The caller
 * tries {@link #await}, or a spin of its own and then {@link #yieldUntil}. Only then does it set up
 * a {@link Wait} to sleep.
 *
 * <p>A member that sleeps delays the whole group by its wake-up, so this yields for longer than a
 * {@link Wait} does, and gives yielding up less readily. It also keeps the hot loops apart from the
 * code for sleeping. Every JVM of a group compiles for itself on the cores that they share, and
 * that code takes many times longer to compile than these loops.
 */
public final class GroupBackoff {
  /*
   * Yielding is far cheaper than sleeping, unless a busy thread that is not in the group takes the core
   * for a whole time slice. The members' own compilers do that in bursts, which are best let through;
   * an unrelated process does it for good. A leaky bucket tells them apart: lost slices fill it, and
   * each wait drains what a sleep would have cost. While it overflows, each lost slice bans yielding
   * for a multiple of the excess. Every member's next try costs the whole group a slice, so under a
   * lasting load the bans go on to double.
   *
   * The bucket belongs to the process. Threads race on it, since it is only a hint.
   */

  /** What a group waits for. */
  public interface Condition {
    /** Tells whether the round that a key stands for has ended. */
    boolean hasEnded(long key);
  }

  /** In place of a time-out: the round has ended. */
  public static final long ENDED = Long.MIN_VALUE;

  private static final int CORES = Runtime.getRuntime().availableProcessors();

  /** About the time that a peer takes to end one round and arrive for the next. */
  private static final int DELAY_SPINS = 4;

  /** Three instructions each. A round is equally fast with 6 to 12, and slower with 18. */
  private static final int FILLER_STEPS = 8;

  /** Covers the usual imbalance of a phase, and is long enough for a wake-up to add little. */
  private static final long YIELD_PHASE_NANOS = 2_000_000;

  /** Extra yielding time for each member that shares a core; enough for uncompiled code. */
  private static final long TURN_NANOS = 100_000;

  private static final long SLEEP_COST_NANOS = 30_000;

  /** A longer yield met a pause of the whole process, and says no more about the load. */
  private static final long LONGEST_SLICE_NANOS = 10_000_000;

  /**
   * What the bucket holds for each member that shares a core. One JVM's compilers take up to 65 ms
   * of that in a warm-up. If they overflowed it, the ban would set them to work on the code for
   * sleeping, which would lead to more bans.
   */
  private static final long BUCKET_NANOS_PER_TURN = 100_000_000;

  private static final int MOST_MEMBERS_COUNTED = 64;

  private static final int BAN_PER_EXCESS = 32;
  private static final long GREATEST_EXCESS_NANOS = 32_000_000;

  /** For this long after a load has ended, a group may still sleep where it could yield. */
  private static final long LONGEST_BAN_NANOS = 8_000_000_000L;

  /**
   * During a ban, only one wait in this many reads the clock to see whether it is over. These waits
   * follow a context switch, after which reading the clock misses the caches and the TLB.
   */
  private static final int WAITS_PER_BAN_CHECK = 16;

  private static long lostNanos;
  private static volatile boolean banned;
  private static volatile long banEnd;
  private static long banNanos;
  private static int waitsInBans;

  private final AdaptiveBackoff spinning = AdaptiveBackoff.forShortWaits();
  private final boolean traced;

  /** What the {@link Wait} that follows should use. */
  public final AdaptiveBackoff afterwards;

  /** Makes the backoff of one handle. */
  public GroupBackoff(Waits waits) {
    // Only a Wait records itself, so in a traced application that does the yielding too.
    traced = waits.trace() != null;
    afterwards = traced ? spinning : AdaptiveBackoff.forLongWaits();
  }

  /**
   * Spins and then yields until a round ends, or that no longer pays. With more members than cores
   * it does not spin. It is for members that all write one word, and so delays its first look,
   * which would take the cache line from the one that is about to write it.
   *
   * @param timeout as in {@link Timeouts}, but not {@code UNINTERRUPTIBLE}
   * @return {@link #ENDED} if the round has ended, and otherwise what is left of the time-out
   */
  public long await(Condition condition, long key, long members, long timeout) {
    boolean ended = members > CORES ? condition.hasEnded(key) : spin(condition, key);
    return ended ? ENDED : yieldUntil(condition, key, members, timeout);
  }

  private boolean spin(Condition condition, long key) {
    for (int left = DELAY_SPINS; left > 0; left--) {
      Thread.onSpinWait();
    }
    for (int left = spinning.spins(); !condition.hasEnded(key); left--) {
      if (left == 0) {
        return false;
      }
      Thread.onSpinWait();
    }
    return true;
  }

  /** Tells whether the members of a group can each have a core, without which none should spin. */
  public static boolean fitsOnCores(long members) {
    return members <= CORES;
  }

  /**
   * Pauses between two looks of a caller's own loop, or returns false if it has spun for long
   * enough.
   *
   * @param spun how often this wait has done so already
   */
  public boolean spinOnce(int spun) {
    int limit = spun == 0 ? spinning.spins() : spinning.spinLimit();
    if (spun >= limit) {
      return false;
    }
    Thread.onSpinWait();
    // On an AMD Zen 5, members meet sooner if a few instructions come before the next look.
    int filler = spun + 1;
    for (int step = 0; step < FILLER_STEPS; step++) {
      filler ^= filler >>> 3;
    }
    // The steps map only 0 to 0. The compiler cannot tell, and so keeps them.
    return filler != 0;
  }

  /** Like {@link #await}, for a caller that has done its own spinning. */
  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  public long yieldUntil(Condition condition, long key, long members, long timeout) {
    if (traced || ThreadWaitState.isVirtualThread()) {
      return timeout;
    }
    if (banned && isStillBanned()) {
      spinning.onSpinFailed();
      return timeout;
    }
    if (lostNanos > 0) {
      lostNanos -= SLEEP_COST_NANOS;
    }
    long turns = TURN_NANOS * Math.min(members / CORES, MOST_MEMBERS_COUNTED);
    long limit = Math.min(timeout, YIELD_PHASE_NANOS + turns);
    long start = System.nanoTime();
    long elapsed = 0;
    while (elapsed < limit) {
      Thread.yield();
      long took = System.nanoTime() - start - elapsed;
      elapsed += took;
      if (members <= CORES) {
        spinning.adaptSpins(took);
      }
      if (took > AdaptiveBackoff.LOST_SLICE_NANOS + turns) {
        onLostSlice(took, members, start + elapsed);
      }
      if (condition.hasEnded(key)) {
        return ENDED;
      }
    }
    return timeout == Timeouts.FOREVER ? timeout : Math.max(0, timeout - elapsed);
  }

  private static boolean isStillBanned() {
    if (++waitsInBans % WAITS_PER_BAN_CHECK == 0 && System.nanoTime() - banEnd >= 0) {
      banned = false;
    }
    return banned;
  }

  private static void onLostSlice(long nanos, long members, long now) {
    long bucket = bucketNanos(members, CORES);
    long excess =
        Math.min(lostNanos + Math.min(nanos, LONGEST_SLICE_NANOS) - bucket, GREATEST_EXCESS_NANOS);
    lostNanos = bucket + excess;
    if (excess > 0 && !banned) {
      banNanos = nextBanNanos(banNanos, excess);
      banEnd = now + banNanos;
      banned = true;
    }
  }

  static long bucketNanos(long members, int cores) {
    return BUCKET_NANOS_PER_TURN * (1 + Math.min(members / cores, MOST_MEMBERS_COUNTED));
  }

  static long nextBanNanos(long lastBanNanos, long excess) {
    long doubled = excess < GREATEST_EXCESS_NANOS ? 0 : 2 * lastBanNanos;
    return Math.min(Math.max(doubled, BAN_PER_EXCESS * excess), LONGEST_BAN_NANOS);
  }
}
