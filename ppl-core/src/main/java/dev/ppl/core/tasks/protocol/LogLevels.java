package dev.ppl.core.tasks.protocol;

import dev.ppl.shm.Region;

/**
 * The pool's answer to a worker that asks which levels are on: a count of the answers, and a byte
 * for each of the worker's loggers.
 */
public final class LogLevels {
  /** How many loggers have a level here. Any other sends all its records. */
  public static final int MAX_LOGGERS = 4096;

  static final int BYTES = PoolLayout.LINE + MAX_LOGGERS;

  private final Region region;
  private final long start;

  LogLevels(Region region, long start) {
    this.region = region;
    this.start = start;
  }

  /** Returns a logger's lowest level that is on. */
  public int get(int logger) {
    return region.getByte(start + PoolLayout.LINE + logger);
  }

  /** Sets a logger's lowest level that is on. */
  public void set(int logger, int level) {
    region.setByte(start + PoolLayout.LINE + logger, (byte) level);
  }

  /** Returns how often the pool has answered. */
  public long answers() {
    return region.getLongVolatile(start);
  }

  /** Says that the levels are up to date. */
  public void onAnswered() {
    region.getAndAddLong(start, 1);
  }
}
