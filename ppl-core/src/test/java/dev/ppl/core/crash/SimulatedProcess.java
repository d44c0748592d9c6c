package dev.ppl.core.crash;

import dev.ppl.core.testing.Call;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.logging.Logger;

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

  /** Stands for a stack or heap that has run out. */
  static final class InjectedError extends VirtualMachineError {
    private static final long serialVersionUID = 1;
  }

  /** The library's threads log what they outlive. The field keeps the logger and its filter. */
  private static final Logger LOG = Logger.getLogger("dev.ppl");

  static {
    LOG.setFilter(record -> !(record.getThrown() instanceof Death));
  }

  private final Map<Thread, SteppedThread> stepped = new ConcurrentHashMap<>();
  private final List<SharedFile> files = new ArrayList<>();
  private final List<Region> regions = new ArrayList<>();
  private volatile Thread crashingThread;
  private volatile boolean dead;

  private int steps;
  private int allowed;
  private volatile Fault fault;
  private volatile boolean errorThrown;

  /**
   * Runs an operation on this thread, and dies after so many of its steps or else at its end. Other
   * threads' steps do not count, so that a number means the same point in every run.
   *
   * @return whether the operation got to its end
   */
  boolean dieAfter(int allowed, Call.Action operation) throws Exception {
    this.allowed = allowed;
    fault = Fault.DEATH;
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

  /** Like {@link #dieAfter}, but throws an Error there, and the process lives on. */
  boolean throwAfter(int allowed, Fault fault, Call.Action operation) throws Exception {
    this.allowed = allowed;
    this.fault = fault;
    crashingThread = Thread.currentThread();
    try {
      operation.run();
      return true;
    } catch (InjectedError expected) {
      return false;
    } finally {
      crashingThread = null;
      Thread.interrupted();
    }
  }

  /** Tells whether the operation has been cut short, in either way. */
  boolean hasCrashed() {
    return dead || errorThrown || (fault != null && crashingThread == null);
  }

  /** Comes before each volatile read, outside the monitor. */
  void read() {
    pauseIfStepped(false);
    if (errorThrown && isCrashingThread()) {
      repeatError();
    }
  }

  private void repeatError() {
    if (fault == Fault.REPEATED_ERROR) {
      throw new InjectedError();
    }
  }

  void addStepped(Thread thread, SteppedThread control) {
    stepped.put(thread, control);
  }

  private void pauseIfStepped(boolean write) {
    SteppedThread control = stepped.isEmpty() ? null : stepped.get(Thread.currentThread());
    if (control != null) {
      control.beforeAccess(write);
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
    pauseIfStepped(true);
    if (!dead && isCrashingThread()) {
      if (errorThrown) {
        repeatError();
      } else if (steps < allowed) {
        steps++;
      } else if (fault == Fault.DEATH) {
        die();
      } else {
        errorThrown = true;
        throw new InjectedError();
      }
    }
    return !dead;
  }

  void checkAlive() {
    if (dead) {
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

    regions.forEach(Region::retire);
  }
}
