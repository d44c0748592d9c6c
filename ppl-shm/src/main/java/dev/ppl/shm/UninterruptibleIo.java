package dev.ppl.shm;

import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs {@code FileChannel} operations on helper threads that nobody interrupts. Interrupting a
 * thread in such an operation closes the channel, which would drop the file's locks.
 *
 * <p>Once an operation is handed over, nothing here needs more stack or any heap, so it always runs
 * and its caller always waits for it. The JDK's executors promise neither: an overflow can leave
 * their lock held, and a full heap can leave a future incomplete.
 */
final class UninterruptibleIo {
  private static final long KEEP_ALIVE_MILLIS = 1_000;

  // Guarded by the class. Each waiting helper is either counted as idle or has an operation listed.
  private static int idleHelpers;
  private static @Nullable Operation<?> listed;

  private UninterruptibleIo() {}

  static <T> T call(Callable<T> work) throws IOException {
    Headroom.requireLittleStack();
    LockSupport.unpark(null); // Does nothing, but the first use of a class may need heap.
    Operation<T> operation = new Operation<>(work);
    if (!offerToIdleHelper(operation)) {
      Daemons.create("ppl-file", new Helper(operation)).start();
    }
    return operation.await();
  }

  private static synchronized boolean offerToIdleHelper(Operation<?> operation) {
    if (idleHelpers == 0) {
      return false;
    }
    idleHelpers--;
    operation.next = listed;
    listed = operation;
    UninterruptibleIo.class.notify();
    return true;
  }

  /** Returns null if the helper is no longer needed. */
  @SuppressWarnings("WaitNotInLoop") // a helper that wakes for nothing only ends early
  private static synchronized @Nullable Operation<?> awaitOperation() {
    idleHelpers++;
    try {
      UninterruptibleIo.class.wait(KEEP_ALIVE_MILLIS);
    } catch (InterruptedException | OutOfMemoryError interruptedByAContainer) {
      // The same as waking for nothing.
    }
    Operation<?> operation = listed;
    if (operation == null) {
      idleHelpers--;
    } else {
      listed = operation.next;
    }
    return operation;
  }

  private static final class Helper implements Runnable {
    private @Nullable Operation<?> operation;

    Helper(Operation<?> first) {
      operation = first;
    }

    @Override
    public void run() {
      while (operation != null) {
        operation.run();
        operation = null; // so that an idle helper keeps no mapped buffer reachable
        operation = awaitOperation();
      }
    }
  }

  private static final class Operation<T> {
    private final Callable<T> work;
    private final Thread caller = Thread.currentThread();
    private @Nullable Operation<?> next;
    private @Nullable T result;
    private @Nullable Throwable failure;
    private volatile boolean done;

    Operation(Callable<T> work) {
      this.work = work;
    }

    void run() {
      try {
        Thread.interrupted(); // An interrupt that is still pending would close the channel.
        result = work.call();
      } catch (Throwable thrown) {
        failure = thrown;
      }
      done = true;
      LockSupport.unpark(caller);
    }

    @SuppressWarnings("NullAway") // the result is null only if the work returned that
    T await() throws IOException {
      boolean interrupted = false;
      while (!done) {
        LockSupport.park(this);
        interrupted |= Thread.interrupted();
      }
      if (interrupted) {
        caller.interrupt();
      }
      if (failure instanceof IOException refused) {
        throw refused;
      } else if (failure instanceof Error error) {
        throw error;
      } else if (failure != null) {
        throw new IOException(failure);
      }
      return result;
    }
  }
}
