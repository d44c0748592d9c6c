package dev.ppl.core.tasks.protocol;

/**
 * Where things are in a pool's section. Words that different processes write are a {@link #LINE}
 * apart.
 *
 * <pre>
 * header          the number of workers, the size of a log pipe, and the count of the pool's ticks
 * WORK            the event count at which idle workers sleep
 * REPLIES         the event count at which the pool's threads wait for replies
 * POLLS           the event count at which workers sleep between polls
 * CALLER_WAITS    how often a caller has begun to wait for replies
 * JOBS            see {@link LiveJobs}
 * COUNTERS        see {@link LoopCounter}
 * DESCRIPTIONS    see {@link SharedDescriptions}
 * shared ring     the tasks that any worker may take; see {@link TaskRing}
 * for each worker:
 *   record        see {@link WorkerRecord}
 *   pinned ring   the tasks for this worker alone
 *   reply pipe    to the pool; see {@link Pipe}
 *   input pipe    from the pool, for the settings and for what fits in no ring
 *   log levels    see {@link LogLevels}
 *   log pipe      to the pool, if it forwards logs
 * status          see {@link PoolStatus}
 * </pre>
 */
record PoolLayout(int workers, int logBytes) {
  /** Two cache lines, since processors fetch them in pairs. */
  static final int LINE = 128;

  static final int WORKERS = 0;
  static final int LOG_BYTES = 8;
  static final int TICKS = 16;
  static final int WORK = LINE;
  static final int REPLIES = 2 * LINE;
  static final int POLLS = 3 * LINE;
  static final int CALLER_WAITS = POLLS + Long.BYTES;
  static final int JOBS = 4 * LINE;
  static final int COUNTERS = JOBS + LiveJobs.BYTES;
  static final int DESCRIPTIONS = COUNTERS + LoopCounter.COUNT * LoopCounter.BYTES;

  static final int SHARED_RING = DESCRIPTIONS + SharedDescriptions.BYTES;
  static final int SHARED_ENTRIES = 4096;
  static final int SHARED_DATA = 256 * 1024;
  private static final int FIRST_WORKER =
      SHARED_RING + SHARED_ENTRIES * TaskRing.ENTRY_BYTES + SHARED_DATA;

  static final int PINNED_ENTRIES = 256;
  static final int PINNED_DATA = 32 * 1024;
  static final int REPLY_CAPACITY = 128 * 1024;
  static final int INPUT_CAPACITY = 64 * 1024;
  static final int LOG_CAPACITY = 64 * 1024;

  // From the start of a worker's part.
  static final int PINNED_RING = WorkerRecord.BYTES;
  static final int REPLY_PIPE = PINNED_RING + PINNED_ENTRIES * TaskRing.ENTRY_BYTES + PINNED_DATA;
  static final int INPUT_PIPE = REPLY_PIPE + Pipe.HEADER_BYTES + REPLY_CAPACITY;
  static final int LOG_LEVELS = INPUT_PIPE + Pipe.HEADER_BYTES + INPUT_CAPACITY;
  static final int LOG_PIPE = LOG_LEVELS + LogLevels.BYTES;

  long worker(int position) {
    return FIRST_WORKER + (long) position * (LOG_PIPE + Pipe.HEADER_BYTES + logBytes);
  }

  long status() {
    return worker(workers);
  }

  long length() {
    return status() + PoolStatus.bytesFor(workers);
  }
}
