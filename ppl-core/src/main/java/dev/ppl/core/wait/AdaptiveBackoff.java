package dev.ppl.core.wait;

/**
 * Decides how long the waits on one element spin and whether they yield, from how earlier ones
 * went.
 *
 * <p>Spinning pays while the peer has a core of its own, and yielding while peers share cores. Next
 * to busy unrelated processes neither does, because a yield gives away a whole time slice. How long
 * a yield takes tells these cases apart. Threads race on the fields, which are only hints.
 */
public final class AdaptiveBackoff {
  private static final int MAX_SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 256 : 0;
  private static final int MAX_INITIAL_SPINS = 48;

  /** Now and then a wait spins for longer than a wake-up takes, in case spinning pays again. */
  private static final int WAITS_BETWEEN_PROBES = 256;

  /**
   * Two time slices lost within this many waits show a lasting load, and lengthen the ban on
   * yielding.
   */
  private static final int CLOSE_LOSSES = 24;

  /** A yield this long gave a whole time slice to a thread that is not waiting for us. */
  static final long LOST_SLICE_NANOS = 1_000_000;

  private static final long SHORTEST_BAN_NANOS = 2_000_000;
  private static final long LONGEST_BAN_NANOS = 1_000_000_000;

  private static long quickestYieldNanos = 1_500;
  private static volatile long banNanos = SHORTEST_BAN_NANOS;
  private static volatile long banEnd = System.nanoTime() - LONGEST_BAN_NANOS;

  final boolean expectsShortWaits;
  private int spins;
  private int waitsWithoutYield;
  private int waitsSinceLoss;

  private AdaptiveBackoff(boolean expectsShortWaits) {
    this.expectsShortWaits = expectsShortWaits;
    spins = expectsShortWaits ? MAX_SPINS : 0;
  }

  /** For waits that may be over in less than a wake-up takes. */
  public static AdaptiveBackoff forShortWaits() {
    return new AdaptiveBackoff(true);
  }

  /** For waits that are long by nature. */
  public static AdaptiveBackoff forLongWaits() {
    return new AdaptiveBackoff(false);
  }

  /**
   * Returns how often a caller should spin by itself before it pays for setting up a {@link Wait}.
   */
  public int initialSpins() {
    return Math.min(spins(), MAX_INITIAL_SPINS);
  }

  /** Returns how long a wait that begins now should spin. */
  int spins() {
    if (waitsSinceLoss < CLOSE_LOSSES) {
      waitsSinceLoss++;
    }
    return spins;
  }

  /** Like {@link #spins}, for a wait that has called that and so has been counted. */
  int spinLimit() {
    return spins;
  }

  boolean mayYield(long now) {
    return now - banEnd >= 0;
  }

  /**
   * Spins less from now on, after a failed spin during a ban, when no yield can measure the load.
   */
  void onSpinFailed() {
    spins = ++waitsWithoutYield % WAITS_BETWEEN_PROBES == 0 ? 8 * MAX_SPINS : spins / 4;
    waitsSinceLoss = 0;
  }

  void onYield(long start, long end) {
    adaptSpins(end - start);
    if (end - start > LOST_SLICE_NANOS) {
      banYielding(start, end, waitsSinceLoss < CLOSE_LOSSES);
      waitsSinceLoss = 0;
    }
  }

  /** Spins more after a yield that found the core free, and less after one that did not. */
  void adaptSpins(long yieldNanos) {
    if (yieldNanos > 0 && yieldNanos < quickestYieldNanos) {
      rememberQuickest(yieldNanos);
    }
    boolean coreWasWanted = yieldNanos > 3 * quickestYieldNanos;
    spins = coreWasWanted ? spins / 4 : Math.min(MAX_SPINS, 2 * spins + 1);
  }

  private static void rememberQuickest(long nanos) {
    quickestYieldNanos = nanos;
  }

  private static void banYielding(long start, long end, boolean again) {
    if (start - banEnd >= 0) {
      long nanos =
          again
              ? Math.min(4 * banNanos, LONGEST_BAN_NANOS)
              : Math.max(banNanos / 16, SHORTEST_BAN_NANOS);
      banNanos = nanos;
      banEnd = end + nanos;
    }
  }
}
