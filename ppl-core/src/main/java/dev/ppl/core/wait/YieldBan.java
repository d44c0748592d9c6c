package dev.ppl.core.wait;

/**
 * Decides when a process's groups should sleep instead of yielding.
 *
 * <p>Yielding is far cheaper than sleeping, unless a busy thread that is not in the group takes the
 * core for a whole time slice. The members' own compilers do that in bursts, which are best let
 * through; an unrelated process does it for good. A leaky bucket tells them apart: lost slices fill
 * it, and each wait drains what a sleep would have cost. While it overflows, each lost slice bans
 * yielding for a multiple of the excess. Every member's next try costs the whole group a slice, so
 * under a lasting load the bans go on to double.
 *
 * <p>Threads race on the fields, which are only hints.
 */
final class YieldBan {
  private static final long SLEEP_COST_NANOS = 30_000;

  /** A longer yield met a pause of the whole process, and says no more about the load. */
  private static final long LONGEST_SLICE_NANOS = 10_000_000;

  /**
   * What the bucket holds for each member that shares a core. One JVM's compilers take up to 65 ms
   * of that in a warm-up. If they overflowed it, the ban would set them to work on the code for
   * sleeping, which would lead to more bans.
   */
  private static final long CAPACITY_NANOS_PER_MEMBER = 100_000_000;

  private static final int BAN_PER_EXCESS = 32;
  private static final long GREATEST_EXCESS_NANOS = 32_000_000;

  /** For this long after a load has ended, a group may still sleep where it could yield. */
  private static final long LONGEST_BAN_NANOS = 8_000_000_000L;

  /**
   * During a ban, only one wait in this many reads the clock to see whether it is over. These waits
   * follow a context switch, after which reading the clock misses the caches and the TLB.
   */
  private static final int WAITS_PER_BAN_CHECK = 16;

  /** That of the largest group so far, whose warm-up may still be in the bucket. */
  private long capacityNanos;

  private long lostNanos;
  private volatile boolean banned;
  private volatile long banEnd;
  private long banNanos;
  private int waitsInBans;

  /** Tells whether a wait may yield, and if so counts it. */
  boolean permitsWait() {
    if (banned && isStillBanned()) {
      return false;
    }
    if (lostNanos > 0) {
      lostNanos -= SLEEP_COST_NANOS;
    }
    return true;
  }

  private boolean isStillBanned() {
    if (++waitsInBans % WAITS_PER_BAN_CHECK == 0 && System.nanoTime() - banEnd >= 0) {
      banned = false;
    }
    return banned;
  }

  /** Counts a yield that took too long, and ended at {@code now}. */
  void onLostSlice(long nanos, long membersPerCore, long now) {
    long capacity = Math.max(capacityNanos, CAPACITY_NANOS_PER_MEMBER * (1 + membersPerCore));
    long level = lostNanos + Math.min(nanos, LONGEST_SLICE_NANOS);
    long excess = Math.min(level - capacity, GREATEST_EXCESS_NANOS);
    capacityNanos = capacity;
    lostNanos = capacity + excess;
    if (excess > 0 && !banned) {
      banNanos = nextBanNanos(banNanos, excess);
      banEnd = now + banNanos;
      banned = true;
    }
  }

  static long nextBanNanos(long lastBanNanos, long excess) {
    long doubled = excess < GREATEST_EXCESS_NANOS ? 0 : 2 * lastBanNanos;
    return Math.min(Math.max(doubled, BAN_PER_EXCESS * excess), LONGEST_BAN_NANOS);
  }
}
