package dev.ppl.core.wait;

/**
 * The spinning and yielding of a wait in which a whole group meets, as at a barrier. The caller
 * tries {@link #await}, or a spin of its own and then {@link #yieldUntil}. Only then does it set up
 * a {@link Wait} to sleep.
 *
 * <p>A member that sleeps delays the whole group by its wake-up, so this yields for longer than a
 * {@link Wait} does, and gives yielding up less readily ({@link YieldBan}). It also keeps the hot
 * loops apart from the code for sleeping. Every JVM of a group compiles for itself on the cores
 * that they share, and that code takes many times longer to compile than these loops.
 */
public final class GroupBackoff {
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

  private static final int MOST_TURNS_COUNTED = 64;

  private static final YieldBan BAN = new YieldBan();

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
    if (!BAN.permitsWait()) {
      spinning.onSpinFailed();
      return timeout;
    }
    long membersPerCore = Math.min(members / CORES, MOST_TURNS_COUNTED);
    long turns = TURN_NANOS * membersPerCore;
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
        BAN.onLostSlice(took, membersPerCore, start + elapsed);
      }
      if (condition.hasEnded(key)) {
        return ENDED;
      }
    }
    return timeout == Timeouts.FOREVER ? timeout : Math.max(0, timeout - elapsed);
  }
}
