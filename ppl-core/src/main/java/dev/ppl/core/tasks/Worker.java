package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.tasks.wire.Inbox;
import dev.ppl.core.tasks.wire.Outbox;
import dev.ppl.core.tasks.worker.Mailboxes;
import dev.ppl.core.tasks.worker.Request;
import dev.ppl.core.tasks.worker.RequestWriter;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The pool's end of one worker JVM. One thread at a time may talk to it; see {@link Slot}. */
final class Worker {
  /** How long a dismissed worker's shutdown hooks may run. */
  private static final Duration QUIT_GRACE = Duration.ofSeconds(2);

  /** How long to wait for room for an order, which only a worker that is paused can lack. */
  private static final Duration ORDER_WAIT = Duration.ofMillis(100);

  private final WorkerHost host;
  private final MailboxRegister register;
  private final Participant participant;
  private final Optional<ProcessHandle> process;
  private final CompletableFuture<Exit> exit;
  private final Mailboxes mailboxes;
  private final Outbox requests;
  private final Inbox replies;
  private final RequestWriter writer = new RequestWriter();
  private final long maxTasks;

  private long requestsBegun;
  private boolean awaitingReply;
  private long begunAt;
  private volatile boolean spent;

  Worker(WorkerHost host, MailboxRegister register, Participant participant, long maxTasks) {
    this.host = host;
    this.register = register;
    this.participant = participant;
    this.maxTasks = maxTasks;
    process = ProcessHandle.of(participant.pid());
    exit = participant.onExit();
    mailboxes = register.open(participant.index());
    requests = new Outbox(mailboxes.requests());
    replies = new Inbox(mailboxes.replies());
  }

  Participant participant() {
    return participant;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the action cannot fail
  void onExit(Runnable action) {
    exit.whenComplete((departure, failure) -> action.run());
  }

  boolean hasExited() {
    return exit.isDone();
  }

  /**
   * Returns how the worker departed, or throws {@code CLOSED} if it is this participant that did.
   */
  Exit exit() {
    try {
      return exit.join();
    } catch (CompletionException | CancellationException e) {
      throw new PplException(
          Status.CLOSED,
          "the pool's application has been closed; close a pool before its application",
          e);
    }
  }

  /** Describes the departure, as in "worker 3 (pid 42) died: KILLED, exit status 137". */
  String obituary() {
    Exit departure = exit();
    return "worker "
        + departure.index()
        + " (pid "
        + departure.pid()
        + ") died: "
        + departure.cause()
        + (departure.status().isPresent() ? ", exit status " + departure.status().getAsInt() : "");
  }

  /** Tells whether the worker may be given another task. */
  boolean isFit() {
    return !spent && !hasExited();
  }

  void retire() {
    spent = true;
  }

  boolean isAwaitingReply() {
    return awaitingReply;
  }

  /** Tells whether the present request has been sent in full. */
  boolean hasRequest() {
    return awaitingReply && requests.isFlushed();
  }

  /** Returns the nanoseconds since the present request was begun. */
  long elapsed() {
    return System.nanoTime() - begunAt;
  }

  /** Takes on a request without sending anything yet, and returns whether it fits in one frame. */
  @CanIgnoreReturnValue
  boolean begin(Request request) {
    requestsBegun++;
    awaitingReply = true;
    begunAt = System.nanoTime();
    return writer.begin(request, requests);
  }

  /** Sends a frame if there is room for it now. */
  void offer() throws InterruptedException {
    requests.sendFrame(Duration.ZERO);
  }

  /** Sends or receives one frame, unless the time runs out. Returns the reply once it is whole. */
  @Nullable ByteBuffer advance(Duration timeout) throws InterruptedException {
    if (requests.isFlushed()) {
      return accept(replies.receiveFrame(timeout));
    }
    // A worker with no memory for a large request replies without taking the rest of it.
    ByteBuffer early = replies.drain();
    if (early == null) {
      requests.sendFrame(timeout.compareTo(ORDER_WAIT) < 0 ? timeout : ORDER_WAIT);
    }
    return accept(early);
  }

  /** Returns the reply that a dead worker had finished sending, if any. */
  @Nullable ByteBuffer lastWords() throws InterruptedException {
    return accept(replies.drain());
  }

  /** Tells whether a dead worker had yet to take all of its request, and so never started on it. */
  boolean neverStarted() throws InterruptedException {
    return !requests.isFlushed() || mailboxes.requests().tryReceive(Duration.ZERO).isPresent();
  }

  /** Interrupts the present request. */
  void interrupt() {
    order(requestsBegun);
  }

  /** Returns once the worker is dead, and what it held has been released. */
  void kill() {
    try {
      if (!hasExited()) {
        host.kill(participant);
      }
      exit();
    } catch (PplException applicationClosed) {
      // Closing leaves children running, and this one would never be told to quit.
      process.ifPresent(ProcessHandle::destroyForcibly);
    }
  }

  /** Ends the worker, politely at first, and deletes its mailboxes. */
  void dismiss() {
    if (!hasExited() && order(Mailboxes.QUIT)) {
      exit.handle((departure, failure) -> true)
          .completeOnTimeout(false, QUIT_GRACE.toMillis(), MILLISECONDS)
          .join();
    }
    kill();
    register.close(participant.index());
  }

  @CanIgnoreReturnValue
  private boolean order(long order) {
    try {
      return mailboxes
          .orders()
          .trySend(ByteBuffer.allocate(Long.BYTES).putLong(order).flip(), ORDER_WAIT);
    } catch (InterruptedException | PplException e) {
      return false; // a worker that does not obey is killed
    }
  }

  private @Nullable ByteBuffer accept(@Nullable ByteBuffer reply) {
    if (reply != null) {
      awaitingReply = false;
      // The first request was the greeting.
      if (reply.get() == Mailboxes.UNFIT || requestsBegun > maxTasks) {
        retire();
      }
    }
    return reply;
  }
}
