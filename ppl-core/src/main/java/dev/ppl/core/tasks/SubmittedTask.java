package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.shm.Uninterruptibly;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A task that has a future. Once it has finished, {@link Completions} has it complete that. */
final class SubmittedTask<T extends @Nullable Object> extends PoolTask {
  /** A longer result takes too long to decode for a caller who waits for another. */
  private static final int MAX_QUICK_BYTES = 16 * 1024;

  private static final long RETRY_NANOS = 10_000_000;

  final PoolFuture<T> future;
  private final ClassLoader loader;

  /** The program's own object, for {@code shutdownNow} to hand back. */
  private @Nullable Object work;

  private boolean callable;
  private boolean partOfJob;
  private @Nullable T fixedResult;
  private @Nullable Consumer<SubmittedTask<T>> listener;

  final Completions.Node completion = new Completions.Node(this);

  /**
   * Whether a thread has run out of stack in completing it, which is then left to the collector.
   */
  boolean overflowed;

  private boolean listed;

  /** What was in the result's buffer, from its release until the future is complete. */
  private @Nullable Outcome decoded;

  SubmittedTask(PoolRuntime pool, TaskOptions options, ClassLoader loader) {
    super(
        options.onWorker().orElse(ANY_WORKER),
        options.timeout().isPresent() ? Timeouts.nanos(options.timeout().get()) : 0,
        options.retries());
    this.loader = loader;
    future = new PoolFuture<>(pool, this);
  }

  void setWork(Object work, boolean callable) {
    this.work = work;
    this.callable = callable;
  }

  @Override
  @Nullable Object work() {
    return work;
  }

  /** Sets the result for a Runnable, which stays in this JVM. */
  void setFixedResult(@Nullable T result) {
    fixedResult = result;
  }

  /**
   * Sets what runs once the future is complete and no worker has the task any more. It must not
   * block, and runs again if an Error cuts it short.
   */
  void setListener(Consumer<SubmittedTask<T>> listener) {
    this.listener = listener;
  }

  void setPartOfJob() {
    partOfJob = true;
  }

  @Override
  boolean isPartOfJob() {
    return partOfJob;
  }

  /**
   * Returns the task in the form that {@code shutdownNow} returns, or null if it is not the
   * program's own.
   */
  @Nullable Runnable asRunnable() {
    if (partOfJob || work == null) {
      return null;
    }
    return callable ? new FutureTask<>((Callable<?>) work) : (Runnable) work;
  }

  /** Tells whether completing the future runs no callback, and takes next to no time. */
  boolean isQuick() {
    Reply last = reply;
    return last != null
        && last.isDirect()
        && last.length <= MAX_QUICK_BYTES
        && !overflowed
        && !hasCallbacks();
  }

  boolean hasCallbacks() {
    return future.getNumberOfDependents() > 0;
  }

  /** Decodes the reply and completes the future, whose callbacks run here. */
  @SuppressWarnings({"unchecked", "NullAway"}) // the task's own result, which may be null
  void complete(Wire wire) {
    Outcome outcome = future.isDone() ? null : decode(wire);
    Throwable thrown = outcome == null ? null : outcome.failure();
    if (thrown != null && !overflowed) {
      rethrowOwnOverflow(thrown);
    }
    if (resultBuffer != null) {
      decoded = outcome;
      releaseResultBuffer();
    }
    if (outcome == null && overflowed) {
      // If it is complete already, its callbacks and waiters may still have to hear of that.
      future.settleCancelledAgain();
    } else if (outcome == null) {
      future.settleCancelled();
    } else if (thrown == null) {
      future.settle(fixedResult != null ? fixedResult : (T) outcome.value());
    } else {
      // Unwrapped, these two would be mistaken for the future's own exceptions.
      boolean ambiguous =
          thrown instanceof CancellationException || thrown instanceof CompletionException;
      future.settleFailed(ambiguous ? new CompletionException(thrown) : thrown);
    }
    forgetReply();
    notifyListener();
  }

  /**
   * A good result must not fail because the thread that happened to decode it was short of stack.
   */
  private void rethrowOwnOverflow(Throwable thrown) {
    if (reply != null && !reply.isFailure()) {
      Throwable cause = thrown instanceof PplException ? thrown.getCause() : thrown;
      if (cause instanceof StackOverflowError overflow) {
        throw overflow;
      }
    }
  }

  private void releaseResultBuffer() {
    if (resultBuffer != null) {
      resultBuffer.release();
      resultBuffer = null;
    }
  }

  private void forgetReply() {
    releaseResultBuffer();
    reply = null;
    decoded = null;
    work = null;
  }

  /** For a listener, which runs again if an Error cuts it short: adds this task to a queue once. */
  void addOnceTo(Queue<SubmittedTask<T>> queue) {
    if (!listed) {
      queue.add(this);
      listed = true;
    }
  }

  /**
   * Fails the future after {@link #complete} was cut short, trying for as long as the heap stays
   * full.
   */
  void completeAfterError(Error error) {
    reply = null;
    while (true) {
      try {
        forgetReply();
        future.settleFailed(error);
        notifyListener();
        return;
      } catch (OutOfMemoryError stillFull) {
        Uninterruptibly.park(RETRY_NANOS);
      }
    }
  }

  private void notifyListener() {
    if (listener != null) {
      listener.accept(this);
      listener = null;
    }
  }

  /** Returns null if the task was cancelled. */
  private @Nullable Outcome decode(Wire wire) {
    if (decoded != null) {
      return decoded;
    } else if (reply == null || reply.kind == Reply.SKIPPED) {
      return failure == null ? null : Outcome.failed(failure);
    } else if (reply.kind == Reply.RESULT) {
      return reply.outcome(wire, loader);
    }
    SharedBuffers.Buffer buffer = requireNonNull(resultBuffer);
    try {
      Outcome outcome = Outcome.read(wire, buffer.bytes().position(Reply.HEADER_BYTES), loader);
      buffer.checkOpen();
      return outcome;
    } catch (PplException applicationClosed) {
      return Outcome.failed(applicationClosed);
    }
  }

  /** Returns how the future ended, once it has. */
  Outcome outcome() {
    try {
      return Outcome.of(future.join());
    } catch (CompletionException e) {
      return Outcome.failed(requireNonNull(e.getCause()));
    } catch (CancellationException e) {
      return Outcome.failed(e);
    }
  }
}
