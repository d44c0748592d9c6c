package dev.ppl.core.tasks;

import dev.ppl.Job;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.SpawnOptions;
import dev.ppl.core.tasks.wire.Parcel;
import dev.ppl.core.tasks.worker.Request;
import dev.ppl.core.tasks.worker.WorkerMain;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Starts the workers of one pool. */
final class Recruiter {
  private final WorkerHost host;
  private final SpawnOptions spawn;
  private final Request greeting;
  private final long maxTasks;

  Recruiter(WorkerHost host, PoolOptions options) {
    this.host = host;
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
        workers.add(new Worker(host, participant, maxTasks));
      }
      return workers;
    } catch (RuntimeException e) {
      spawned.forEach(host::kill);
      workers.forEach(Worker::dismiss);
      throw e;
    }
  }

  private List<Participant> spawn(int count) {
    boolean interrupted = Thread.interrupted();
    try {
      while (true) {
        try {
          return host.spawnWorkers(count, spawn);
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
