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

  static void adopt(ApplicationImpl participation) {
    spawned = participation;
  }

  /** Returns the participation so far. A child's first call waits here for {@code initSynch}. */
  private @Nullable ApplicationImpl own() {
    ApplicationImpl child = spawned;
    if (own == null && child != null) {
      Spawner.awaitRelease(child.membership.roster, child.membership.waits);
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
    ApplicationImpl participation = own;
    if (participation == null) {
      return firstUse();
    }
    participation.membership.waits.checkOpen();
    return participation;
  }

  private synchronized Application firstUse() {
    return own() != null ? current() : initialize(ApplicationOptions.defaults());
  }

  @Override
  public synchronized Application initialize(ApplicationOptions options) {
    Objects.requireNonNull(options, "options");
    ApplicationImpl participation = own();
    if (participation == null || participation.isClosed()) {
      participation = ApplicationImpl.open(Platforms.current(), inSpawnersApplication(options));
      own = participation;
    } else {
      checkName(options, participation);
    }
    return participation;
  }

  /** A child that has terminated comes back to its spawner's application, under a new index. */
  private static ApplicationOptions inSpawnersApplication(ApplicationOptions options) {
    ApplicationImpl child = spawned;
    if (child == null) {
      return options;
    }
    checkName(options, child);
    Path folder = child.membership.roster.control().folder();
    return ApplicationOptions.named(child.name())
        .directory(Objects.requireNonNull(folder.getParent()));
  }

  private static void checkName(ApplicationOptions options, ApplicationImpl participation) {
    String name = options.name().orElse(null);
    if (name != null && !name.equals(participation.name())) {
      throw new IllegalArgumentException(
          "cannot initialize as part of application \""
              + name
              + "\": this process is in \""
              + participation.name()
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
    ApplicationImpl participation = own();
    if (participation != null) {
      participation.close();
    }
  }

  @Override
  public void terminateWithChildren() {
    ApplicationImpl participation = own();
    if (participation != null && !participation.isClosed()) {
      try {
        participation.membership.stopper().stopDescendants();
      } finally {
        participation.close();
      }
    }
  }

  @Override
  public void checkSignals() {
    ApplicationImpl participation = own();
    if (participation != null && participation.isClosed() && ExitHook.open().isEmpty()) {
      participation.membership.waits.checkOpen();
    }
    ThreadWaitState.checkSignals();
  }

  @Override
  public Parallel parallel(ExecutorService executor, int parallelism) {
    return Pools.on(executor, parallelism);
  }
}
