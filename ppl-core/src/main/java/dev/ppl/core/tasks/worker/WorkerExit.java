package dev.ppl.core.tasks.worker;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.process.ChildPrograms;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.TerminationSignals;
import dev.ppl.shm.Uninterruptibly;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** How a worker's process ends: which signals end it, and what it cleans up. */
final class WorkerExit implements Runnable, TerminationSignals.Filter {
  /** How long the pool's JVM has to show that it got the same signal. */
  private static final long SAME_SIGNAL_NANOS = 500_000_000;

  private static final long POLL_NANOS = 10_000_000;
  private static final long MAIN_THREAD_NANOS = 1_500_000_000;

  private final CountDownLatch mainThreadDone = new CountDownLatch(1);
  private final Roster roster;
  private final EventCount.Channels idleChannel;
  private volatile @Nullable TaskEnvironment environment;
  private volatile boolean begun;

  /** The ticket of the task that is running, or 0. */
  volatile long running;

  WorkerExit(Roster roster, EventCount.Channels idleChannel) {
    this.roster = roster;
    this.idleChannel = idleChannel;
  }

  void install() {
    TerminationSignals.filter(this);
    try {
      Runtime.getRuntime().addShutdownHook(Daemons.inheriting("ppl-worker-exit", this));
    } catch (IllegalStateException alreadyExiting) {
      begun = true;
    }
  }

  void flushAtExit(TaskEnvironment withOutput) {
    environment = withOutput;
  }

  /** Tells whether the JVM is exiting, so that a task taken now would be lost. */
  boolean hasBegun() {
    return begun;
  }

  /** Kills the programs that tasks have started, and returns whether there were any. */
  @CanIgnoreReturnValue
  boolean killPrograms() {
    return ChildPrograms.killAll(ProcessHandle.current(), roster);
  }

  /** Closes the worker-local values on the thread that used them. */
  void onMainThreadDone() {
    WorkerLocals.closeAll();
    mainThreadDone.countDown();
  }

  /** The shutdown hook. */
  @Override
  public void run() {
    begun = true;
    idleChannel.wake();
    try {
      if (running != 0) {
        killPrograms();
      } else {
        boolean unusedInTime = mainThreadDone.await(MAIN_THREAD_NANOS, TimeUnit.NANOSECONDS);
      }
    } catch (InterruptedException e) {
      // The JVM is exiting anyway.
    }
    WorkerLocals.closeAll();
    TaskEnvironment withOutput = environment;
    if (withOutput != null) {
      withOutput.flushForExit();
    }
  }

  /**
   * Ctrl-C and a service manager signal a program's workers along with it. A worker then keeps
   * running, as a thread would, so that the program can finish its tasks. The program ends it
   * afterwards.
   */
  @Override
  public boolean shouldExit(String signal) {
    if (signal.equals("INT")) {
      return false;
    }
    long start = System.nanoTime();
    while (System.nanoTime() - start < SAME_SIGNAL_NANOS) {
      Member self = roster.find(roster.index());
      if (self == null || self.has(Flag.STOPPING)) {
        return true;
      }
      for (int index : roster.ancestors(self.slot(), self.index())) {
        Member ancestor = roster.find(index);
        if (ancestor != null && ancestor.has(Flag.EXITING)) {
          return false;
        }
      }
      Uninterruptibly.park(POLL_NANOS);
    }
    return true;
  }
}
