package dev.ppl.core.wait;

/**
 * The spinning and yielding of a wait in which a whole group meets, as at a barrier. The caller
 * tries {@link #spin}, then {@link #yieldUntil}, and only then sets up a {@link Wait} to sleep.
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
   * for a multiple of the excess, which bounds the cost of trying again.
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

  /** Covers the usual imbalance of a phase, and is long enough for a wake-up to add little. */
  private static final long YIELD_PHASE_NANOS = 2_000_000;

  /** Extra yielding time for each member that shares a core; enough for uncompiled code. */
  private static final long TURN_NANOS = 100_000;

  private static final long SLEEP_COST_NANOS = 30_000;

  /** A longer yield met a pause of the whole process, and says no more about the load. */
  private static final long LONGEST_SLICE_NANOS = 10_000_000;

  // The bucket holds about what the members' compilers take while a program warms up.
  private static final long BUCKET_NANOS = 100_000_000;
  private static final long BUCKET_NANOS_PER_MEMBER = 20_000_000;
  private static final int MOST_MEMBERS_COUNTED = 64;

  private static final int BAN_PER_EXCESS = 32;
  private static final long GREATEST_EXCESS_NANOS = 32_000_000;

  /** During a ban. Just after a context switch, reading the clock misses the caches and the TLB. */
  private static final int WAITS_BETWEEN_CLOCKS = 15;

  private static long lostNanos;
  private static volatile long banEnd = System.nanoTime();

  private final AdaptiveBackoff spinning = AdaptiveBackoff.forShortWaits();
  private final boolean traced;
  private int waitsAssumedBanned;

  /** What the {@link Wait} that follows should use. */
  public final AdaptiveBackoff afterwards;

  /** Makes the backoff of one handle. */
  public GroupBackoff(Waits waits) {
    // Only a Wait records itself, so in a traced application that does the yielding too.
    traced = waits.trace() != null;
    afterwards = traced ? spinning : AdaptiveBackoff.forLongWaits();
  }

  /**
   * Waits a moment before {@link #spin}, where all members write one word. Each look at that word
   * takes its cache line from the member that is about to write it.
   */
  public void delay(long members) {
    for (int left = members > CORES ? 0 : DELAY_SPINS; left > 0; left--) {
      Thread.onSpinWait();
    }
  }

  /**
   * Spins, and tells whether the round has ended. With more members than cores it only checks once.
   */
  public boolean spin(Condition condition, long key, long members) {
    for (int left = members > CORES ? 0 : spinning.spins(); !condition.hasEnded(key); left--) {
      if (left == 0) {
        return false;
      }
      Thread.onSpinWait();
    }
    return true;
  }

  /**
   * Yields until a round ends, or yielding no longer pays.
   *
   * @param timeout as in {@link Timeouts}, but not {@code UNINTERRUPTIBLE}
   * @return {@link #ENDED} if the round has ended, and otherwise what is left of the time-out
   */
  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  public long yieldUntil(Condition condition, long key, long members, long timeout) {
    if (traced || ThreadWaitState.isCurrentVirtual()) {
      return timeout;
    }
    if (waitsAssumedBanned > 0) {
      waitsAssumedBanned--;
      spinning.onSpinFailed();
      return timeout;
    }
    long start = System.nanoTime();
    if (start - banEnd < 0) {
      waitsAssumedBanned = WAITS_BETWEEN_CLOCKS;
      spinning.onSpinFailed();
      return timeout;
    }
    drainBucket();
    long turns = TURN_NANOS * Math.min(members / CORES, MOST_MEMBERS_COUNTED);
    long limit = Math.min(timeout, YIELD_PHASE_NANOS + turns);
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

  private static void drainBucket() {
    if (lostNanos > 0) {
      lostNanos -= SLEEP_COST_NANOS;
    }
  }

  private static void onLostSlice(long nanos, long members, long now) {
    long bucket = BUCKET_NANOS + BUCKET_NANOS_PER_MEMBER * Math.min(members, MOST_MEMBERS_COUNTED);
    long excess =
        Math.min(lostNanos + Math.min(nanos, LONGEST_SLICE_NANOS) - bucket, GREATEST_EXCESS_NANOS);
    lostNanos = bucket + excess;
    if (excess > 0) {
      banEnd = now + BAN_PER_EXCESS * excess;
    }
  }
}
