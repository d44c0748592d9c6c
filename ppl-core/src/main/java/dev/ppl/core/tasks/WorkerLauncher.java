package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.PoolOptions;
import dev.ppl.PplException;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import dev.ppl.core.launch.Launch;
import dev.ppl.core.process.WorkerProcess;
import dev.ppl.core.tasks.worker.WorkerMain;
import dev.ppl.shm.Uninterruptibly;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Launches the JVMs of a pool's workers. */
final class WorkerLauncher {
  final PoolHost host;
  private final SpawnOptions spawn;
  private final boolean pipeOutput;
  private @Nullable Launch launch;

  WorkerLauncher(PoolHost host, PoolOptions options) {
    this.host = host;
    spawn = requireNonNull(options, "options").spawn().mainClass(WorkerMain.class).args();
    pipeOutput = options.onOutput().isPresent();
    if (pipeOutput && spawn.output().isPresent()) {
      throw new IllegalArgumentException(
          "the workers' output cannot go both to onOutput and to "
              + spawn.output().get()
              + "; leave out one of them");
    }
  }

  /** Refuses a pool that can never start, before its section is made. */
  void check(int workers) {
    Uninterruptibly.call(
        () -> {
          host.spawner().check(workers);
          return this;
        });
    int limit = host.roster().control().layout().slots();
    if (workers >= limit) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          "a pool of "
              + workers
              + " workers does not fit among the application's "
              + limit
              + " participants; raise ApplicationOptions.maxParticipants");
    }
  }

  /**
   * Returns what all the workers' launches have in common. It is worked out once, since the pool's
   * own threads cannot tell what its creator could load.
   */
  synchronized Launch launch() {
    if (launch == null) {
      launch = Launch.prepare(spawn, host.bootstrap());
    }
    return launch;
  }

  /**
   * Launches workers for the positions from {@code first} on, all or none. It leaves an interrupt
   * pending.
   */
  List<WorkerProcess> start(String section, int first, int count, long predecessors) {
    List<Launch> launches = new ArrayList<>();
    for (int position = first; position < first + count; position++) {
      launches.add(
          launch()
              .with(
                  List.of(section, Integer.toString(position), Long.toString(predecessors)),
                  pipeOutput));
    }
    return Uninterruptibly.call(() -> host.spawner().launchWorkers(launches));
  }
}
