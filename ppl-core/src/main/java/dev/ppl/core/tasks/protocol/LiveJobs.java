package dev.ppl.core.tasks.protocol;

import dev.ppl.shm.Region;

/**
 * The numbers of the loops and maps that are under way, so that a worker knows when to forget a
 * body.
 *
 * <p>It is only a hint. A job that a later one has pushed out has its body read again.
 */
public final class LiveJobs {
  private static final int SLOTS = 64;

  static final int BYTES = SLOTS * Long.BYTES;

  private final Region region;
  private final long start;

  LiveJobs(Region region, long start) {
    this.region = region;
    this.start = start;
  }

  /** Enters a job, whose number is positive. */
  public void add(long job) {
    region.setLongRelease(slot(job), job);
  }

  /** Removes a job. */
  public void remove(long job) {
    region.compareAndSetLong(slot(job), job, 0);
  }

  /** Tells whether a job is in the table. */
  public boolean contains(long job) {
    return region.getLongVolatile(slot(job)) == job;
  }

  private long slot(long job) {
    return start + (job & (SLOTS - 1)) * Long.BYTES;
  }
}
