package dev.ppl.core.tasks.protocol;

import dev.ppl.Memory;
import dev.ppl.SharedMemory;
import dev.ppl.core.section.Sections;
import dev.ppl.core.view.Lease;
import dev.ppl.core.view.View;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import java.lang.invoke.VarHandle;

/** One process's view of a pool's section, whose parts {@link PoolLayout} lists. */
public final class PoolMemory {
  // The channels of the event count REPLIES.
  private static final int CALLER = 1;
  private static final int COLLECTOR = 2;
  private static final int POLLING_COLLECTOR = 4;

  /** Where the one caller sleeps that collects replies for itself. */
  public final EventCount.Channels caller;

  /** Where the pool's collector sleeps when it wants to hear of every reply. */
  public final EventCount.Channels collector;

  /** Where the collector sleeps between polls, so that a reply does not wake it. */
  public final EventCount.Channels pollingCollector;

  /** The channels that a reply wakes. */
  public final EventCount.Channels replyWaiters;

  /** All three channels, for what must not wait for the next poll. */
  public final EventCount.Channels allCollectors;

  /** Where workers sleep between polls, so that a new task does not wake them. */
  public final EventCount.Channels pollingWorkers;

  private final Region region;
  private final Lease lease;
  private final Waits waits;
  private final PoolLayout layout;

  /** Makes the view of a section that {@link #format} has prepared. */
  public PoolMemory(Region region, Lease lease, Waits waits) {
    this.region = region;
    this.lease = lease;
    this.waits = waits;
    layout =
        new PoolLayout(
            (int) region.getLong(PoolLayout.WORKERS), (int) region.getLong(PoolLayout.LOG_BYTES));
    caller = new EventCount.Channels(region, PoolLayout.REPLIES, CALLER);
    collector = new EventCount.Channels(region, PoolLayout.REPLIES, COLLECTOR);
    pollingCollector = new EventCount.Channels(region, PoolLayout.REPLIES, POLLING_COLLECTOR);
    replyWaiters = new EventCount.Channels(region, PoolLayout.REPLIES, CALLER | COLLECTOR);
    allCollectors =
        new EventCount.Channels(region, PoolLayout.REPLIES, CALLER | COLLECTOR | POLLING_COLLECTOR);
    pollingWorkers = new EventCount.Channels(region, PoolLayout.POLLS, EventCount.channel(0));
  }

  /** Returns the view through a handle. */
  public static PoolMemory of(SharedMemory section) {
    Lease lease = ((View) section).lease();
    return new PoolMemory(lease.region(), lease, Sections.participationOf(section).store().waits());
  }

  /** Returns the size of a pool's section. */
  public static long bytesFor(int workers, boolean logs) {
    return layoutFor(workers, logs).length();
  }

  /** Writes the header of a new section. */
  public static void format(Memory section, int workers, boolean logs) {
    section.setLong(PoolLayout.WORKERS, workers);
    section.setLong(PoolLayout.LOG_BYTES, layoutFor(workers, logs).logBytes());
  }

  private static PoolLayout layoutFor(int workers, boolean logs) {
    return new PoolLayout(workers, logs ? PoolLayout.LOG_CAPACITY : 0);
  }

  /** Returns the number of workers. */
  public int workers() {
    return layout.workers();
  }

  /**
   * Tells whether what has been read so far was the section's. Once its handle or application is
   * closed, it reads as zeroes.
   */
  public boolean isOpen() {
    VarHandle.acquireFence();
    return lease.isOpen();
  }

  /** Throws {@code CLOSED} unless {@link #isOpen}. */
  public void checkOpen() {
    VarHandle.acquireFence();
    lease.checkOpen();
  }

  /** Counts a tick, which the pool does about every 20 ms while it has tasks. */
  public void tick() {
    region.getAndAddLong(PoolLayout.TICKS, 1);
  }

  /** Returns how many ticks there have been. */
  public long ticks() {
    return region.getLongVolatile(PoolLayout.TICKS);
  }

  /** Notes that a caller begins to wait for replies, which ends the workers' polling. */
  public void countCallerWait() {
    region.getAndAddLong(PoolLayout.CALLER_WAITS, 1);
    pollingWorkers.wake();
  }

  /** Returns how often a caller has begun to wait. */
  public long callerWaits() {
    return region.getLongVolatile(PoolLayout.CALLER_WAITS);
  }

  /** Returns the waits of this process's participation. */
  public Waits waits() {
    return waits;
  }

  /** Returns the free space of the file system that holds the application's sections. */
  public long freeSpace() {
    return region.freeSpace();
  }

  /** Returns where idle workers sleep. */
  public IdleWorkers idleWorkers() {
    return new IdleWorkers(region, PoolLayout.WORK);
  }

  /** Returns the table of loops and maps that are under way. */
  public LiveJobs liveJobs() {
    return new LiveJobs(region, PoolLayout.JOBS);
  }

  /** Returns one of the {@link LoopCounter#COUNT} counters. */
  public LoopCounter counter(int number) {
    return new LoopCounter(
        region, PoolLayout.COUNTERS + (long) number * LoopCounter.BYTES, number, workers());
  }

  /** Returns a new view of the table of class descriptions. */
  public SharedDescriptions descriptions() {
    return new SharedDescriptions(this, region, PoolLayout.DESCRIPTIONS);
  }

  /** Returns the ring of tasks that any worker may take. */
  public TaskRing sharedRing() {
    return new TaskRing(
        region, PoolLayout.SHARED_RING, PoolLayout.SHARED_ENTRIES, PoolLayout.SHARED_DATA);
  }

  /** Returns the ring of tasks for one worker. */
  public TaskRing pinnedRing(int position) {
    return new TaskRing(
        region,
        layout.worker(position) + PoolLayout.PINNED_RING,
        PoolLayout.PINNED_ENTRIES,
        PoolLayout.PINNED_DATA);
  }

  /** Returns a worker's record. */
  public WorkerRecord record(int position) {
    return new WorkerRecord(region, layout.worker(position));
  }

  /** Returns a new end of a worker's reply pipe. */
  public Pipe replyPipe(int position) {
    return new Pipe(
        region, layout.worker(position) + PoolLayout.REPLY_PIPE, PoolLayout.REPLY_CAPACITY);
  }

  /** Returns a new end of a worker's input pipe. */
  public Pipe inputPipe(int position) {
    return new Pipe(
        region, layout.worker(position) + PoolLayout.INPUT_PIPE, PoolLayout.INPUT_CAPACITY);
  }

  /** Returns a new end of a worker's log pipe, which has no room unless the pool forwards logs. */
  public Pipe logPipe(int position) {
    return new Pipe(region, layout.worker(position) + PoolLayout.LOG_PIPE, layout.logBytes());
  }

  /** Returns the levels of a worker's loggers. */
  public LogLevels logLevels(int position) {
    return new LogLevels(region, layout.worker(position) + PoolLayout.LOG_LEVELS);
  }

  /** Returns what the pool says about itself for the inspector. */
  public PoolStatus status() {
    return new PoolStatus(region, layout.status());
  }

  /** Tells whether the pool's JVM logs for its workers. */
  public boolean forwardsLogs() {
    return layout.logBytes() > 0;
  }
}
