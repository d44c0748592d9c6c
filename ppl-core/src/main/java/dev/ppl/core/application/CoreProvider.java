package dev.ppl.core.application;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Parallel;
import dev.ppl.core.process.Spawner;
import dev.ppl.core.tasks.Pools;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.shm.Platforms;
import dev.ppl.spi.Provider;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/** Keeps the participation that the static methods of {@link dev.ppl.Ppl} stand for. */
public final class CoreProvider implements Provider {
  /** What a spawned child has joined before its main runs. */
  private static volatile @Nullable ApplicationImpl spawned;

  private volatile @Nullable ApplicationImpl own;

  /** For the service loader. */
  public CoreProvider() {}

  static void adopt(ApplicationImpl application) {
    spawned = application;
  }

  /** Returns the participation so far. A child's first call waits here for {@code initSynch}. */
  private @Nullable ApplicationImpl own() {
    ApplicationImpl child = spawned;
    if (own == null && child != null) {
      Spawner.awaitRelease(child.runtime.roster, child.runtime.waits);
      synchronized (this) {
        if (own == null) {
          own = child;
        }
      }
    }
    return own;
  }

  @Override
  public Application current() {
    ApplicationImpl application = own;
    if (application == null) {
      return firstUse();
    }
    application.runtime.lifecycle.checkOpen();
    return application;
  }

  private synchronized Application firstUse() {
    return own() != null ? current() : initialize(ApplicationOptions.defaults());
  }

  @Override
  public synchronized Application initialize(ApplicationOptions options) {
    Objects.requireNonNull(options, "options");
    ApplicationImpl application = own();
    if (application == null || application.isClosed()) {
      application = ApplicationImpl.open(Platforms.current(), inSpawnersApplication(options));
      own = application;
    } else {
      checkName(options, application);
    }
    return application;
  }

  /** A child that has terminated comes back to its spawner's application, under a new index. */
  private static ApplicationOptions inSpawnersApplication(ApplicationOptions options) {
    ApplicationImpl child = spawned;
    if (child == null) {
      return options;
    }
    checkName(options, child);
    Path folder = child.runtime.roster.control().folder();
    return ApplicationOptions.named(child.name())
        .directory(Objects.requireNonNull(folder.getParent()));
  }

  private static void checkName(ApplicationOptions options, ApplicationImpl application) {
    String name = options.name().orElse(null);
    if (name != null && !name.equals(application.name())) {
      throw new IllegalArgumentException(
          "cannot initialize as part of application \""
              + name
              + "\": this process is in \""
              + application.name()
              + "\" already; use Ppl.open for a further application");
    }
  }

  @Override
  public Application open(ApplicationOptions options) {
    own();
    return ApplicationImpl.open(Platforms.current(), Objects.requireNonNull(options, "options"));
  }

  @Override
  public void terminate() {
    ApplicationImpl application = own();
    if (application != null) {
      application.close();
    }
  }

  @Override
  public void terminateWithChildren() {
    ApplicationImpl application = own();
    if (application != null && !application.isClosed()) {
      try {
        application.runtime.stopper().stopDescendants();
      } finally {
        application.close();
      }
    }
  }

  @Override
  public void checkSignals() {
    ApplicationImpl application = own();
    if (application != null && application.isClosed() && ExitHook.open().isEmpty()) {
      application.runtime.lifecycle.checkOpen();
    }
    ThreadWaitState.checkSignals();
  }

  @Override
  public Parallel parallel(ExecutorService executor, int parallelism) {
    return Pools.on(executor, parallelism);
  }
}
