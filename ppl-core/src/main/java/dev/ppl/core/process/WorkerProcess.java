package dev.ppl.core.process;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Participant;

/** A pool's worker, from the moment that its JVM was launched. */
public final class WorkerProcess {
  private final Child child;
  private final Participant participant;

  WorkerProcess(Child child, Participant participant) {
    this.child = child;
    this.participant = participant;
  }

  /** Returns its part in the application. */
  public Participant participant() {
    return participant;
  }

  /** Returns its process. */
  public Process process() {
    return child.process;
  }

  /** Tells whether its JVM got as far as joining the application. */
  public boolean hasAttached() {
    return child.hasAttached();
  }

  /** Removes the files that it needed to start. */
  public void onAttached() {
    child.onSpawnSucceeded();
  }

  /** Tells whether its process has ended, and that has been reported. */
  public boolean hasEnded() {
    return child.hasEnded();
  }

  /** Waits until {@link #hasEnded}, or until a {@link System#nanoTime}. */
  @CanIgnoreReturnValue
  public boolean awaitEnd(long deadline) {
    return child.awaitEnd(deadline);
  }

  /** Returns its exit status, once it has ended. */
  public int status() {
    return child.status();
  }

  /**
   * Sends SIGKILL to it, and first to the programs that it has started if so asked. It departs as
   * {@code STOPPED}.
   */
  public void kill(boolean withPrograms) {
    try {
      if (withPrograms && child.process.isAlive()) {
        if (child.canReport()) {
          ChildPrograms.killAll(child.process.toHandle(), child.roster);
        } else {
          ChildPrograms.killAllButJvms(child.process.toHandle());
        }
      }
    } finally {
      child.kill();
    }
  }
}
