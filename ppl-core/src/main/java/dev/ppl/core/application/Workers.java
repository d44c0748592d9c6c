package dev.ppl.core.application;

import dev.ppl.Application;
import dev.ppl.Participant;
import dev.ppl.SpawnOptions;
import dev.ppl.core.launch.Launch;
import dev.ppl.core.tasks.WorkerHost;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.shm.Log;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Spawns and kills the workers of one pool. */
final class Workers implements WorkerHost {
  private final ApplicationImpl application;
  private final ClassLoader creatorLoader = Launch.callerLoader();
  private @Nullable Launch launch;

  Workers(ApplicationImpl application) {
    this.application = application;
  }

  @Override
  public Application application() {
    return application;
  }

  @Override
  public ClassLoader creatorLoader() {
    return creatorLoader;
  }

  @Override
  public List<Participant> spawnWorkers(int copies, SpawnOptions options)
      throws InterruptedException {
    application.runtime.spawner.check(copies);
    return application.runtime.spawner.spawn(copies, launchFor(options), true);
  }

  /** Replacements start from the pool's threads, which cannot tell what its creator could load. */
  private synchronized Launch launchFor(SpawnOptions options) {
    if (launch == null || !launch.options().equals(options)) {
      launch = Launch.prepare(options, Bootstrap.class);
    }
    return launch;
  }

  @Override
  public void kill(Participant worker) {
    application.runtime.stopper().kill(worker.index());
  }

  @Override
  public boolean callerMayGetSignals() {
    return ThreadWaitState.mayGetSignals();
  }

  @Override
  public void warn(String message, Throwable cause) {
    Log.warn(message, cause);
  }
}
