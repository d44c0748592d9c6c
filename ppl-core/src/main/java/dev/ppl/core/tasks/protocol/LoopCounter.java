package dev.ppl.core.tasks.protocol;

import dev.ppl.core.tasks.loops.LoopPlan;
import dev.ppl.core.tasks.loops.Range;
import dev.ppl.shm.Region;

/**
 * The counter from which workers claim the chunks of one loop.
 *
 * <pre>
 * line 0  claims for each {@linkplain #partitionsOf partition}, how many chunks have been asked of it
 * line 1  limit  the chunk before which workers should stop for now
 *         ended  1 once a failure or a hit has made the other chunks needless
 * then    sums   a double for each chunk, if the loop {@linkplain #keepsSumsOf keeps them here}
 * </pre>
 */
public final class LoopCounter {
  /*
   * A loop's chunks are one partition, or several of consecutive chunks (affinity scheduling). A worker
   * begins with the partition of its position, and then helps with the others. So when a loop is
   * repeated, most of its data is still in the cache of the core that needs it.
   *
   * Invariant: each of a partition's first `claims` chunks was given to exactly one worker.
   * Takes effect: a claim at its fetch-and-add.
   * Death: a worker notes its chunk in its record, but may die between the claim and the note. A loop
   *   without retries fails anyway. One with retries hears of every finished chunk, and so finds the gap.
   * Progress: wait-free.
   */

  /** How many loops can run on a pool at once. */
  public static final int COUNT = 128;

  private static final int SUMS = 2 * PoolLayout.LINE;
  private static final int MAX_SUMS = Range.DEFAULT_CHUNKS;

  static final int BYTES = SUMS + MAX_SUMS * Double.BYTES;

  private static final int MAX_PARTITIONS = 8;

  /** More workers would share each partition, and no longer find their own data in the cache. */
  private static final int MAX_PARTITIONED_WORKERS = 2 * MAX_PARTITIONS;

  private static final int CLAIMS = 0;
  private static final int LIMIT = PoolLayout.LINE;
  private static final int ENDED = LIMIT + 8;

  private final Region region;
  private final long start;
  private final int number;
  private final int workers;

  LoopCounter(Region region, long start, int number, int workers) {
    this.region = region;
    this.start = start;
    this.number = number;
    this.workers = workers;
  }

  /** Returns which of the pool's counters this is. */
  public int number() {
    return number;
  }

  /** Prepares the counter for a new loop, once no worker uses it. */
  public void reset() {
    for (int partition = 0; partition < MAX_PARTITIONS; partition++) {
      region.setLongRelease(claimsOf(partition), 0);
    }
    region.setLongRelease(start + LIMIT, 0);
    region.setLongRelease(start + ENDED, 0);
  }

  private long claimsOf(int partition) {
    return start + CLAIMS + (long) partition * Long.BYTES;
  }

  /** Returns how many partitions a loop has. With one, its chunks go out in index order. */
  public int partitionsOf(LoopPlan plan) {
    boolean partitioned =
        plan.allowsAnyOrder()
            && plan.maxWorkers() == workers
            && workers <= MAX_PARTITIONED_WORKERS
            && plan.chunks() <= Range.DEFAULT_CHUNKS;
    return partitioned ? Math.min(workers, MAX_PARTITIONS) : 1;
  }

  /** Returns the chunk at which a partition begins, and the one before it ends. */
  public static long firstChunk(int partition, int partitions, long chunks) {
    return chunks * partition / partitions;
  }

  /** Claims chunks, which may lie past a partition's last, and returns how many came before. */
  public long claim(int partition, int chunks) {
    return region.getAndAddLong(claimsOf(partition), chunks);
  }

  /** Returns how many chunks have been asked of a partition, which may be more than it has. */
  public long claims(int partition) {
    return region.getLongVolatile(claimsOf(partition));
  }

  /** Returns how many of a loop's chunks have been claimed. Workers may add more meanwhile. */
  public long claimedChunks(int partitions, long chunks) {
    long claimed = 0;
    for (int partition = 0; partition < partitions; partition++) {
      long length =
          firstChunk(partition + 1, partitions, chunks) - firstChunk(partition, partitions, chunks);
      claimed += Math.min(claims(partition), length);
    }
    return claimed;
  }

  /**
   * Keeps workers from running further ahead than the caller can remember. Each may overshoot by
   * one claim.
   */
  public void setLimit(long chunk) {
    region.setLongRelease(start + LIMIT, chunk);
  }

  /** Tells whether a chunk lies before the limit. */
  public boolean admits(long chunk) {
    return chunk < region.getLongVolatile(start + LIMIT);
  }

  /** Tells every worker to claim no more. */
  public void end() {
    region.setLongVolatile(start + ENDED, 1);
  }

  /** Tells whether {@link #end} was called. */
  public boolean hasEnded() {
    return region.getLongVolatile(start + ENDED) != 0;
  }

  /** Tells whether a loop's chunks leave their sums here, which spares a reply for each. */
  public static boolean keepsSumsOf(LoopPlan plan) {
    return plan.isPlainSum() && plan.chunks() <= MAX_SUMS;
  }

  /** Stores a chunk's sum. The last reply of the worker's share publishes it. */
  public void setSum(long chunk, double sum) {
    region.setLong(start + SUMS + chunk * Double.BYTES, Double.doubleToRawLongBits(sum));
  }

  /** Adds the sums of the first chunks in index order, once every share has ended well. */
  public double total(long chunks) {
    double total = sum(0);
    for (int chunk = 1; chunk < chunks; chunk++) {
      total += sum(chunk);
    }
    return total;
  }

  private double sum(int chunk) {
    return Double.longBitsToDouble(region.getLong(start + SUMS + (long) chunk * Double.BYTES));
  }
}
