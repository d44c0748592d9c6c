package dev.ppl.core.tasks.worker;

import dev.ppl.PplException;
import dev.ppl.SignalException;
import dev.ppl.Status;
import dev.ppl.core.tasks.wire.Inbox;
import dev.ppl.core.tasks.wire.Outbox;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Serialization;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The program of a pool's worker: it runs one request after another on its main thread. */
public final class WorkerMain {
  private static final Duration LONG_WAIT = Duration.ofDays(1);

  private final ClassLoader loader = Serialization.contextLoader();
  private final RequestRunner runner = new RequestRunner(loader);
  private final Inbox requests;
  private final Outbox replies;
  private final Orders orders;

  private WorkerMain(Mailboxes mailboxes) {
    requests = new Inbox(mailboxes.requests());
    replies = new Outbox(mailboxes.replies());
    orders = new Orders(mailboxes.orders(), Thread.currentThread());
  }

  /** Serves the pool that spawned this JVM. */
  public static void main(String[] args) {
    int status = 1;
    try {
      new WorkerMain(Mailboxes.await()).serve();
      status = 0;
    } catch (Throwable e) {
      if (e instanceof PplException failure && failure.status() == Status.CLOSED) {
        status = 0;
      } else {
        Thread.currentThread()
            .getUncaughtExceptionHandler()
            .uncaughtException(Thread.currentThread(), e);
      }
    } finally {
      // Threads that tasks have left behind must not keep a useless worker alive.
      Runtime.getRuntime().exit(status);
    }
  }

  private void serve() {
    orders.start();
    long number = 1;
    while (answer(number)) {
      number++;
    }
  }

  /** Returns false if the worker is unfit. Its mailbox may then hold the rest of a request. */
  private boolean answer(long number) {
    Outcome outcome;
    ByteBuffer reply;
    try {
      outcome = run(number, receive());
      reply = outcome.encode();
    } catch (OutOfMemoryError noRoomForRequestOrReply) {
      outcome = Outcome.failed(noRoomForRequestOrReply);
      reply = outcome.encode();
    }
    byte fitness = leavesJvmUnfit(outcome.failure()) ? Mailboxes.UNFIT : Mailboxes.FIT;
    replies.begin(ByteBuffer.wrap(new byte[] {fitness}), reply);
    while (!replies.isFlushed()) {
      try {
        replies.sendFrame(LONG_WAIT);
      } catch (InterruptedException | SignalException e) {
        // Meant for a task that is over.
      }
    }
    return fitness == Mailboxes.FIT;
  }

  private ByteBuffer receive() {
    ByteBuffer request = null;
    while (request == null) {
      try {
        request = requests.receiveFrame(LONG_WAIT);
      } catch (InterruptedException | SignalException e) {
        // Meant for a task that is over.
      }
    }
    return request;
  }

  private Outcome run(long number, ByteBuffer request) {
    orders.starting(number);
    try {
      return Outcome.of(runner.run(request, orders));
    } catch (Throwable e) {
      return Outcome.failed(e);
    } finally {
      orders.finished();
      Thread.currentThread().setContextClassLoader(loader);
    }
  }

  /** A stack overflow harms only its own thread; the JVM's other errors can strike anywhere. */
  private static boolean leavesJvmUnfit(@Nullable Throwable failure) {
    Throwable cause = failure;
    for (int depth = 0; cause != null && depth < 16; depth++, cause = cause.getCause()) {
      if (cause instanceof VirtualMachineError && !(cause instanceof StackOverflowError)) {
        return true;
      }
    }
    return false;
  }
}
