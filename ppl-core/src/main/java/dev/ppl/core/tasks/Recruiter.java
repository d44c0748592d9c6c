package dev.ppl.core.tasks;

import dev.ppl.Job;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.SpawnOptions;
import dev.ppl.core.tasks.wire.Parcel;
import dev.ppl.core.tasks.wire.Serialization;
import dev.ppl.core.tasks.worker.Request;
import dev.ppl.core.tasks.worker.WorkerMain;
import dev.ppl.shm.Uninterruptibly;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Starts the workers of one pool. */
final class Recruiter {
  private final WorkerHost host;
  private final MailboxRegister register;
  private final SpawnOptions spawn;
  private final Request greeting;
  private final long maxTasks;

  Recruiter(WorkerHost host, PoolOptions options) {
    this.host = host;
    register = new MailboxRegister(host.application());
    spawn = options.spawn().mainClass(WorkerMain.class).args();
    Optional<Job> initializer = options.initializer();
    greeting =
        initializer.isPresent()
            ? new Request.Whole(Request.RUN, Parcel.pack(initializer.get()))
            : new Request.Ping();
    maxTasks =
        options.maxTasksPerWorker().isPresent()
            ? options.maxTasksPerWorker().getAsInt()
            : Long.MAX_VALUE;
  }

  /**
   * Returns the loader through which this thread's replies are read: its context loader, unless
   * that cannot see the program, as under Java 17's source launcher.
   */
  ClassLoader replyLoader() {
    ClassLoader context = Serialization.contextLoader();
    for (ClassLoader loader = context; loader != null; loader = loader.getParent()) {
      if (loader.equals(host.creatorLoader())) {
        return context;
      }
    }
    return host.creatorLoader();
  }

  /** Returns a worker's first request, whose reply says that it is ready. */
  Request greeting() {
    return greeting;
  }

  /** Starts all of the workers or none. Leaves an interrupt pending. */
  List<Worker> recruit(int count) {
    List<Participant> spawned = spawn(count);
    List<Worker> workers = new ArrayList<>();
    try {
      for (Participant participant : spawned) {
        workers.add(new Worker(host, register, participant, maxTasks));
      }
      return workers;
    } catch (RuntimeException e) {
      // All are killed first: once the application is closed, waiting for one throws.
      spawned.forEach(host::kill);
      spawned.forEach(this::cleanUpAfter);
      throw e;
    }
  }

  boolean callerMayGetSignals() {
    return host.callerMayGetSignals();
  }

  void warn(String message, Throwable cause) {
    host.warn(message, cause);
  }

  /** Deletes what dead pools have left behind. */
  void sweep() {
    // On a thread of its own, because a claim would raise the caller's interrupt or signal.
    CompletableFuture.runAsync(
            (Job) register::sweep, task -> new Thread(task, "ppl-pool-sweep").start())
        .exceptionally(
            failure -> {
              warn(
                  "cannot delete the mailboxes of a dead pool; the next pool will try again",
                  failure);
              return null;
            })
        .join();
  }

  private void cleanUpAfter(Participant worker) {
    worker.onExit().handle((exit, failure) -> exit).join();
    register.close(worker.index());
  }

  private List<Participant> spawn(int count) {
    return Uninterruptibly.call(() -> host.spawnWorkers(count, spawn));
  }
}
