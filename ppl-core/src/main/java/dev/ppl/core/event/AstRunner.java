package dev.ppl.core.event;

import dev.ppl.shm.Daemons;
import dev.ppl.shm.Log;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** Runs a participant's ASTs one at a time, on a thread that starts with the first. */
final class AstRunner implements Runnable {
  private final Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
  private boolean started;
  private boolean closed;

  /** Queues the routine last, so that a call which throws has not queued it. */
  synchronized void submit(Runnable routine) {
    if (!started) {
      Daemons.service("ppl-ast", this).start();
      started = true;
    }
    notifyAll();
    queue.add(routine);
  }

  synchronized void close() {
    closed = true;
    queue.clear();
    notifyAll();
  }

  @Override
  public void run() {
    for (Runnable routine = next(); routine != null; routine = next()) {
      try {
        routine.run();
      } catch (Throwable failure) {
        Log.warn("an AST threw an exception; later ones still run", failure);
      }
    }
  }

  private synchronized @Nullable Runnable next() {
    while (!closed && queue.isEmpty()) {
      try {
        wait();
      } catch (InterruptedException meantForAnEarlierRoutine) {
        // The next routine starts with the flag clear.
      }
    }
    boolean unused = Thread.interrupted();
    return closed ? null : queue.poll();
  }
}
