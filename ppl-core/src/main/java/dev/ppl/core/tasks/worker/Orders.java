package dev.ppl.core.tasks.worker;

import dev.ppl.Mailbox;
import dev.ppl.PplException;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;

/** The worker's second thread, which interrupts a request or ends the JVM when the pool says so. */
final class Orders extends Thread implements BooleanSupplier {
  private static final long NONE = -1;

  private final Mailbox mailbox;
  private final Thread worker;
  private final Object lock = new Object();
  private volatile boolean stopped;

  // Request numbers, guarded by lock. An order may overtake its request, or come after its end.
  private long running = NONE;
  private long toInterrupt = NONE;

  Orders(Mailbox mailbox, Thread worker) {
    super("ppl-pool-orders");
    this.mailbox = mailbox;
    this.worker = worker;
    setDaemon(true);
  }

  /** Tells whether the running request has been told to stop. */
  @Override
  public boolean getAsBoolean() {
    return stopped;
  }

  void starting(long request) {
    synchronized (lock) {
      running = request;
      stopped = false;
      interruptIfDue();
    }
  }

  /** Called by the worker thread; afterwards no order for that request can reach it. */
  void finished() {
    synchronized (lock) {
      running = NONE;
      Thread.interrupted();
    }
  }

  @Override
  public void run() {
    while (true) {
      long order = next();
      if (order == Mailboxes.QUIT) {
        Runtime.getRuntime().exit(0);
      }
      synchronized (lock) {
        toInterrupt = order;
        interruptIfDue();
      }
    }
  }

  private long next() {
    while (true) {
      try {
        return ByteBuffer.wrap(mailbox.receive()).getLong();
      } catch (InterruptedException e) {
        // A task interrupted a thread that is not its own. Only the pool ends this one.
      } catch (PplException leftTheApplication) {
        return Mailboxes.QUIT;
      }
    }
  }

  private void interruptIfDue() {
    if (running == toInterrupt) {
      stopped = true;
      worker.interrupt();
    }
  }
}
