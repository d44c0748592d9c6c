package dev.ppl.core.tasks.worker;

import dev.ppl.PplException;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.StackFrames;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.wait.AdaptiveBackoff;
import java.io.IOException;
import java.util.function.BooleanSupplier;

/** The worker's thread that interrupts a task when the pool asks for that. */
final class StopListener implements Runnable, BooleanSupplier {
  /*
   * An interrupt must not reach a later task. The pool sets STOP before this thread looks at `running`,
   * and the main thread clears `running` before it looks at STOP. So if this thread goes on to
   * interrupt, the main thread knows, and waits at the monitor until that is done.
   */

  private final Thread mainThread = Thread.currentThread();
  private final PoolMemory memory;
  private final WorkerRecord record;
  private final WorkerExit exit;
  private long handled;

  StopListener(PoolMemory memory, WorkerRecord record, WorkerExit exit) {
    this.memory = memory;
    this.record = record;
    this.exit = exit;
  }

  void beginTask(long ticket) {
    exit.running = ticket;
  }

  /** Returns whether the task was to be interrupted. No interrupt comes after this. */
  boolean endTask(long ticket) {
    exit.running = 0;
    if (record.ticketToInterrupt() != ticket) {
      return false;
    }
    synchronized (this) {
      return true;
    }
  }

  @Override
  public void run() {
    try {
      while (!record.isQuitRequested()) {
        memory
            .waits()
            .awaitUninterruptibly(this, record.stopListener, AdaptiveBackoff.forLongWaits());
        handled = record.ticketToInterrupt();
        interruptIfRunning(handled);
      }
    } catch (PplException closed) {
      // The main thread finds that out too.
    }
  }

  /** Tells whether there is a new request. */
  @Override
  public boolean getAsBoolean() {
    return record.ticketToInterrupt() != handled || record.isQuitRequested();
  }

  private synchronized void interruptIfRunning(long ticket) {
    if (ticket != 0 && exit.running == ticket) {
      try {
        if (record.isRetired()) {
          record.setStack(StackFrames.encode(mainThread.getStackTrace()));
        }
      } catch (IOException | OutOfMemoryError e) {
        // The time-out goes without a stack.
      }
      mainThread.interrupt();
    }
  }
}
