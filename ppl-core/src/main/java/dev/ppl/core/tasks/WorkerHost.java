package dev.ppl.core.tasks;

import dev.ppl.Application;
import dev.ppl.Participant;
import dev.ppl.SpawnOptions;
import java.util.List;

/** What a pool needs from its participation beyond the public API. */
public interface WorkerHost {
  /** Returns the participation in which the pool lives. */
  Application application();

  /** Returns the class loader of the code that created the pool. */
  ClassLoader creatorLoader();

  /**
   * Like {@link Application#spawn(int, SpawnOptions)}, but the exits go only to {@link
   * Participant#onExit()}.
   */
  List<Participant> spawnWorkers(int copies, SpawnOptions options) throws InterruptedException;

  /** Sends SIGKILL now. The worker departs as {@code STOPPED}. */
  void kill(Participant worker);

  /** Tells whether a signal could be raised in the calling thread, if it used an element. */
  boolean callerMayGetSignals();

  /** Logs a warning. */
  void warn(String message, Throwable cause);
}
