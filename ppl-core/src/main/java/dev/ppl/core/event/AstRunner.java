package dev.ppl.core.event;

import dev.ppl.shm.Daemons;
import dev.ppl.shm.Log;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** Runs a participant's ASTs one at a time, on a thread that starts with the first. */
final class AstRunner implements Runnable {
  private final ArrayDeque<Runnable> queue = new ArrayDeque<>();
  private boolean started;
  private boolean closed;

  synchronized void submit(Runnable routine) {
    queue.add(routine);
    notifyAll();
    if (!started) {
      started = true;
      Daemons.inheriting("ppl-ast", this).start();
    }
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
