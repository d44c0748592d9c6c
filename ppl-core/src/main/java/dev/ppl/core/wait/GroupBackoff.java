package dev.ppl.core.wait;

import dev.ppl.shm.Words;

/**
 * The spinning and yielding of a wait in which a whole group meets, as at a barrier. The caller
 * tries {@link #awaitChange}, or a spin of its own and then {@link #yieldUntil}. Only then does it
 * set up a {@link Wait} to sleep.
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

  private static final long MOST_TURNS_COUNTED = 64;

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
   * Spins and then yields until some bits of a word change, or that no longer pays. With more
   * members than cores it does not spin. It reads the word itself: a {@link Condition} is called so
   * often that a new JVM would soon compile it a second time, which takes longer than many rounds.
   *
   * @param timeout as in {@link Timeouts}, but not {@code UNINTERRUPTIBLE}
   * @return {@link #ENDED} if the bits have changed, and otherwise what is left of the time-out
   */
  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  public long awaitChange(
      Words words, int index, long word, long bits, long members, long timeout) {
    if (members <= CORES && spin(words, index, word, bits)) {
      return ENDED;
    }
    long limit = beginYielding(members, timeout);
    long start = limit == 0 ? 0 : System.nanoTime();
    long elapsed = 0;
    while (elapsed < limit) {
      Thread.yield();
      long took = System.nanoTime() - start - elapsed;
      elapsed += took;
      if (members <= CORES || took > AdaptiveBackoff.LOST_SLICE_NANOS) {
        adapt(took, members, start + elapsed);
      }
      if (((words.getVolatile(index) ^ word) & bits) != 0) {
        return ENDED;
      }
    }
    return remaining(timeout, elapsed);
  }

  /** The first look is late, or it would take the cache line from a member that is to write it. */
  private boolean spin(Words words, int index, long word, long bits) {
    for (int left = DELAY_SPINS; left > 0; left--) {
      Thread.onSpinWait();
    }
    for (int left = spinning.spins(); ((words.getVolatile(index) ^ word) & bits) == 0; left--) {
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

  /** Like {@link #awaitChange}, for any condition, and a caller that has done its own spinning. */
  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  public long yieldUntil(Condition condition, long key, long members, long timeout) {
    long limit = beginYielding(members, timeout);
    long start = limit == 0 ? 0 : System.nanoTime();
    long elapsed = 0;
    while (elapsed < limit) {
      Thread.yield();
      long took = System.nanoTime() - start - elapsed;
      elapsed += took;
      if (members <= CORES || took > AdaptiveBackoff.LOST_SLICE_NANOS) {
        adapt(took, members, start + elapsed);
      }
      if (condition.hasEnded(key)) {
        return ENDED;
      }
    }
    return remaining(timeout, elapsed);
  }

  /** Returns for how long a wait that begins now may yield. */
  private long beginYielding(long members, long timeout) {
    if (traced || ThreadWaitState.isVirtualThread()) {
      return 0;
    }
    if (!BAN.permitsWait()) {
      spinning.onSpinFailed();
      return 0;
    }
    long limit = YIELD_PHASE_NANOS + TURN_NANOS * membersPerCore(members);
    return timeout < limit ? timeout : limit;
  }

  private static long membersPerCore(long members) {
    return members < MOST_TURNS_COUNTED * CORES ? members / CORES : MOST_TURNS_COUNTED;
  }

  /** Learns from a yield that has just ended. */
  private void adapt(long took, long members, long now) {
    if (members <= CORES) {
      spinning.adaptSpins(took);
    }
    if (took > AdaptiveBackoff.LOST_SLICE_NANOS + TURN_NANOS * membersPerCore(members)) {
      BAN.onLostSlice(took, membersPerCore(members), now);
    }
  }

  private static long remaining(long timeout, long elapsed) {
    return timeout == Timeouts.FOREVER ? timeout : Math.max(0, timeout - elapsed);
  }
}
