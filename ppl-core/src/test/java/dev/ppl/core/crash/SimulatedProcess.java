package dev.ppl.core.crash;

import dev.ppl.core.testing.Call;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The life of a make-believe process. Each of its effects on the outside is a step, taken under
 * this monitor. Once it is dead none of its threads has any effect, and the kernel has dropped its
 * locks.
 */
final class SimulatedProcess {
  /** Unwinds a dead thread. Whatever its handlers try to write throws another. */
  static final class Death extends Error {
    private static final long serialVersionUID = 1;

    Death() {
      super(null, null, false, false);
    }
  }

  private final List<SharedFile> files = new ArrayList<>();
  private final List<Region> regions = new ArrayList<>();
  private volatile Thread crashingThread;
  private volatile boolean dead;
  private volatile boolean disposed;
  private int steps;
  private int allowed;

  /**
   * Runs an operation on this thread, and dies after so many of its steps or else at its end. Other
   * threads' steps do not count, so that a number means the same point in every run.
   *
   * @return whether the operation got to its end
   */
  boolean dieAfter(int allowed, Call.Action operation) throws Exception {
    this.allowed = allowed;
    crashingThread = Thread.currentThread();
    try {
      operation.run();
      return !dead;
    } catch (Exception | Error failure) {
      // What a dead thread makes of its failed writes means nothing.
      if (!dead) {
        throw failure;
      }
      return false;
    } finally {
      die();
      Thread.interrupted();
    }
  }

  /** A wait that has been served keeps what is thrown in it for the thread's next wait. */
  private static void discardDeferredDeath() {
    ThreadWaitState.listeningTo(() -> false);
    try {
      ThreadWaitState.checkSignals();
    } catch (Death deferred) {
      discardDeferredDeath();
    }
  }

  /** Returns how many steps the operation took. */
  synchronized int steps() {
    return steps;
  }

  boolean isCrashingThread() {
    return Thread.currentThread() == crashingThread;
  }

  boolean isDead() {
    return dead;
  }

  /** Comes before each effect, under the monitor. */
  void step() {
    if (!tryStep()) {
      throw death();
    }
  }

  /** Like {@link #step}, for an effect that is simply left out after death. */
  boolean tryStep() {
    if (!dead && isCrashingThread()) {
      if (steps == allowed) {
        die();
      } else {
        steps++;
      }
    }
    return !dead;
  }

  void checkAlive() {
    if (dead) {
      throw death();
    }
  }

  /** Ends a thread that would otherwise idle for ever. */
  void checkNotDisposed() {
    if (disposed) {
      throw death();
    }
  }

  private Death death() {
    if (!isCrashingThread()) {
      Thread.currentThread().setUncaughtExceptionHandler(SimulatedProcess::ignoreDeath);
    }
    return new Death();
  }

  private static void ignoreDeath(Thread thread, Throwable failure) {
    if (!(failure instanceof Death)) {
      thread.getThreadGroup().uncaughtException(thread, failure);
    }
  }

  synchronized void own(SharedFile file) {
    files.add(file);
  }

  synchronized void own(Region region) {
    regions.add(region);
  }

  synchronized void die() {
    dead = true;
    try {
      for (SharedFile file : files) {
        file.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    files.clear();
    notifyAll();
  }

  /** Gives back the threads and mappings of a dead process. */
  synchronized void dispose() {
    disposed = true;
    regions.forEach(Region::retire);
    if (isCrashingThread()) {
      discardDeferredDeath();
    }
  }
}
