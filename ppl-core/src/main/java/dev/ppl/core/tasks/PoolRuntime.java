package dev.ppl.core.tasks;

import dev.ppl.Application;
import dev.ppl.PoolOptions;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.process.WorkerProcess;
import dev.ppl.core.section.Sections;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.SharedDescriptions;
import dev.ppl.core.tasks.wire.CodeCheck;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.tasks.worker.WorkerSettings;
import dev.ppl.shm.Daemons;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The parts of one pool in its own JVM: how they are put together, and taken apart when the last
 * worker has gone.
 */
final class PoolRuntime {
  private static final AtomicLong SERIAL = new AtomicLong();

  final WorkerLauncher launcher;
  final PoolOptions options;
  final Supervisor.Mode mode;

  /** Through which the initializer's failures and workers' log records are read. */
  final ClassLoader loader;

  /** The name of the pool's section. */
  final String name;

  final ElementContext context;
  final PoolMemory memory;
  final Wire wire;

  /** What each worker is sent first. */
  final byte[] settings;

  final SharedBuffers buffers;
  final Completions completions;
  final Scheduler scheduler;
  final Availability availability;
  final ReplyCollector collector;
  final CallerWaits callers;
  final Submitter submitter;
  final LoopCounters loopCounters;

  private final SharedMemory section;
  private final SharedDescriptions descriptions;
  private final SectionWaits waits;
  private final Keeper keeper;
  private final List<Supervisor> supervisors = new ArrayList<>();
  private final BitSet endedSupervisors = new BitSet();
  private int startedSupervisors;
  private volatile boolean workersGone;

  private PoolRuntime(
      WorkerLauncher launcher, SharedMemory section, PoolOptions options, Supervisor.Mode mode) {
    this.launcher = launcher;
    this.section = section;
    this.options = options;
    this.mode = mode;
    loader = launcher.host.replyLoader();
    name = section.name();
    context = Sections.participationOf(section);
    memory = PoolMemory.of(section);
    descriptions = memory.descriptions();
    long start = System.currentTimeMillis();
    boolean sameCode = options.spawn().classPath().isEmpty();
    wire = new Wire(descriptions, sameCode ? CodeCheck.ofSubmitter(start) : CodeCheck.none());
    settings = WorkerSettings.encode(options, start, wire);
    buffers = new SharedBuffers(launcher.host.application(), memory, name);
    completions = new Completions(wire, memory.caller);
    scheduler = new Scheduler(memory, completions, options.maxQueued().orElse(Integer.MAX_VALUE));
    availability = new Availability(memory.workers());
    waits = new SectionWaits(memory);
    collector = new ReplyCollector(memory, waits, scheduler, completions, buffers);
    callers = new CallerWaits(memory, waits, scheduler, completions, collector);
    keeper = new Keeper(scheduler, completions, collector, new StatusPublisher(scheduler, memory));
    submitter = new Submitter(this, keeper);
    loopCounters = new LoopCounters(memory, callers);
    for (int position = 0; position < memory.workers(); position++) {
      supervisors.add(new Supervisor(this, position));
    }
  }

  /** Launches the workers, and returns without waiting for them. */
  static PoolRuntime start(
      WorkerLauncher launcher, int workers, PoolOptions options, Supervisor.Mode mode) {
    launcher.check(workers);
    Application application = launcher.host.application();
    String name = "ppl.pool." + application.index() + "." + SERIAL.incrementAndGet();
    SharedMemory section =
        application.createSharedMemory(name, PoolMemory.bytesFor(workers, options.isForwardLogs()));
    List<WorkerProcess> first = List.of();
    PoolRuntime pool = null;
    try {
      PoolMemory.format(section, workers, options.isForwardLogs());
      pool = new PoolRuntime(launcher, section, options, mode);
      first = pool.launchFirstWorkers();
      for (int position = 0; position < first.size(); position++) {
        pool.supervisors.get(position).adopt(first.get(position));
      }
      pool.startThreads();
      return pool;
    } catch (RuntimeException | Error e) {
      first.forEach(worker -> worker.kill(false));
      if (pool == null) {
        section.close();
      } else {
        pool.abort(e);
      }
      throw e;
    }
  }

  private List<WorkerProcess> launchFirstWorkers() {
    try {
      return launcher.start(name, 0, memory.workers(), 0);
    } catch (PplException e) {
      if (e.status() != Status.SPAWN_FAILED) {
        throw e;
      }
      // Each supervisor tries again, and then fails the pending futures with the cause.
      return List.of();
    }
  }

  private void startThreads() {
    collector.start();
    for (; startedSupervisors < supervisors.size(); startedSupervisors++) {
      Daemons.service(
              "ppl-pool-supervisor-" + startedSupervisors, supervisors.get(startedSupervisors))
          .start();
    }
  }

  /** Winds down a pool that could not be started in full. */
  private void abort(Throwable cause) {
    scheduler.close(
        new PplException(Status.SPAWN_FAILED, "the pool could not be started: " + cause, cause));
    for (int position = startedSupervisors; position < supervisors.size(); position++) {
      onSupervisorEnded(position);
    }
  }

  int size() {
    return memory.workers();
  }

  Supervisor supervisor(int position) {
    return supervisors.get(position);
  }

  /** Returns why the pool has no more workers. */
  PplException endReason() {
    PplException reason = scheduler.closedBy();
    return reason != null
        ? reason
        : new PplException(Status.CLOSED, "the pool has been shut down; create another one");
  }

  void onSupervisorEnded(int position) {
    synchronized (endedSupervisors) {
      endedSupervisors.set(position);
      if (endedSupervisors.cardinality() < supervisors.size() || workersGone) {
        return;
      }
    }
    waits.close();
    descriptions.detach();
    buffers.close();
    try {
      section.close();
    } catch (PplException applicationClosed) {
      // That has released it.
    }
    workersGone = true;
    completions.waiters.wakeAll();
    keeper.wake();
  }

  /**
   * Tells whether the workers have gone and the futures are complete. A callback cannot wait for
   * its own end.
   */
  boolean hasEnded() {
    return workersGone && (completions.isIdle() || completions.isCallerDelivering());
  }
}
