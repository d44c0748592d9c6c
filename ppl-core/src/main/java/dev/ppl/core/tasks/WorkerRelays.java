package dev.ppl.core.tasks;

import dev.ppl.Participant;
import dev.ppl.core.process.WorkerProcess;
import dev.ppl.core.tasks.logs.LogReceiver;
import dev.ppl.core.tasks.logs.OutputReceiver;
import dev.ppl.core.tasks.protocol.Pipe;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Uninterruptibly;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The threads that pass one worker's output and logs on to the program. */
final class WorkerRelays {
  /**
   * How long to wait for each line: a program that the worker started may keep the output open, and
   * the consumer may be closing the pool.
   */
  private static final long OUTPUT_NANOS = 1_000_000_000;

  private final @Nullable LogReceiver logs;
  private final @Nullable Thread logThread;
  private final @Nullable OutputReceiver output;
  private final @Nullable Thread outputThread;
  private final Pipe logPipe;

  WorkerRelays(PoolRuntime pool, int position, WorkerProcess worker) {
    Participant participant = worker.participant();
    logPipe = pool.memory.logPipe(position);
    logs =
        pool.memory.forwardsLogs()
            ? new LogReceiver(pool.memory, position, participant.index(), pool.loader)
            : null;
    // The thread's name is how most log patterns show which worker a record came from.
    logThread = logs == null ? null : Daemons.service("ppl-worker-" + participant.index(), logs);
    output =
        pool.options
            .onOutput()
            .map(
                consumer ->
                    new OutputReceiver(worker.process().getInputStream(), participant, consumer))
            .orElse(null);
    outputThread =
        output == null ? null : Daemons.service("ppl-output-" + participant.index(), output);
  }

  /** Starts the threads that have not been started. */
  void start() {
    for (Thread thread : new Thread[] {logThread, outputThread}) {
      if (thread != null && thread.getState() == Thread.State.NEW) {
        thread.start();
      }
    }
  }

  /** Waits until what a worker that has ended left behind has been passed on. */
  void finish() {
    if (logs != null && logThread != null) {
      logs.onWorkerEnded();
      join(logThread, Long.MAX_VALUE);
      logPipe.reset();
    }
    if (output != null && outputThread != null) {
      long before;
      do {
        before = output.linesPassed();
        join(outputThread, OUTPUT_NANOS);
      } while (outputThread.isAlive() && output.linesPassed() != before);
    }
  }

  private static void join(Thread thread, long nanos) {
    Uninterruptibly.call(
        () -> {
          TimeUnit.NANOSECONDS.timedJoin(thread, nanos);
          return thread;
        });
  }
}
