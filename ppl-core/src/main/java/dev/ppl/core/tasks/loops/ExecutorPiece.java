package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Serialization;
import dev.ppl.core.trace.Span;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One piece on a foreign executor. Nothing says beforehand whether that will call the task here or
 * send it away, so the task does either: called, it reports to this object; serialized, it turns
 * into a {@link PortableWork.Copy}, which reports through the executor's future.
 */
final class ExecutorPiece implements Engine.Piece {
  /** The executor whose piece the thread is running. */
  private static final ThreadLocal<ExecutorService> RUNNING_ON = new ThreadLocal<>();

  private final ExecutorService executor;
  private final PortableWork work;
  private final long first;
  private final long count;
  private final Runnable bell;
  private final ClassLoader loader = Serialization.contextLoader();
  private int retriesLeft;
  private @Nullable Future<byte[]> future;
  private volatile boolean stopped;

  // Guarded by this.
  private @Nullable Thread runner;
  private @Nullable Outcome outcome;

  ExecutorPiece(
      ExecutorService executor,
      PortableWork work,
      long first,
      long count,
      int retries,
      Runnable bell) {
    this.executor = executor;
    this.work = work;
    this.first = first;
    this.count = count;
    this.retriesLeft = retries;
    this.bell = bell;
  }

  @SuppressWarnings("ReferenceEquality")
  static boolean isRunningOn(ExecutorService executor) {
    return RUNNING_ON.get() == executor;
  }

  void start() {
    if (isRunningOn(executor)) {
      runNested();
      return;
    }
    try {
      future = executor.submit(new Call(this));
    } catch (RuntimeException e) {
      PplException refusal = work.refusal();
      if (refusal == null) {
        throw e;
      }
      end(Outcome.failed(refusal));
    }
    if (future instanceof CompletionStage<?> stage) {
      stage.whenComplete((result, failure) -> bell.run());
    }
  }

  @Override
  public @Nullable Outcome outcome() {
    Future<byte[]> submitted = future;
    boolean futureIsDone = submitted != null && submitted.isDone();
    synchronized (this) {
      if (outcome != null || runner != null || !futureIsDone) {
        return outcome;
      }
    }
    try {
      return Outcome.decode(ByteBuffer.wrap(requireNonNull(submitted).get()), loader);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return null;
    } catch (CancellationException e) {
      return Outcome.failed(e);
    } catch (ExecutionException e) {
      return lost(e.getCause() != null ? e.getCause() : e);
    } catch (RuntimeException e) {
      return lost(e);
    }
  }

  @Override
  public void stop() {
    synchronized (this) {
      if (stopped || outcome != null) {
        return;
      }
      stopped = true;
      if (runner != null) {
        runner.interrupt(); // not every executor's cancel does
        return;
      }
      outcome = Outcome.failed(new CancellationException("the piece was stopped"));
    }
    if (future != null) {
      try {
        future.cancel(true);
      } catch (RuntimeException e) {
        // An executor that has lost its worker may be unable to cancel; the result is ignored
        // anyway.
      }
    }
  }

  /** The executor lost the piece, as when its machine left the cluster. */
  private @Nullable Outcome lost(Throwable cause) {
    PplException refusal = work.refusal();
    if (refusal != null || retriesLeft == 0) {
      return Outcome.failed(refusal != null ? refusal : cause);
    }
    retriesLeft--;
    start();
    return null;
  }

  /** Runs on the caller, as all the executor's threads may be waiting in outer pieces. */
  private void runNested() {
    Thread caller = Thread.currentThread();
    end(attempt(caller::isInterrupted));
  }

  private void runHere() {
    synchronized (this) {
      if (stopped) {
        return;
      }
      runner = Thread.currentThread();
    }
    ExecutorService outer = RUNNING_ON.get();
    RUNNING_ON.set(executor);
    Outcome result = attempt(() -> stopped);
    RUNNING_ON.set(outer);
    end(result);
    if (stopped) {
      Thread.interrupted(); // it was meant for this piece alone
    }
    bell.run();
  }

  private Outcome attempt(BooleanSupplier isStopped) {
    try (Span unused = Span.chunk(first, count)) {
      return Outcome.of(work.work().run(first, count, isStopped));
    } catch (Throwable e) {
      return Outcome.failed(e);
    }
  }

  private synchronized void end(Outcome result) {
    runner = null;
    outcome = result;
  }

  private static final class Call implements Callable<byte[]>, Serializable {
    private static final long serialVersionUID = 1;

    private final transient ExecutorPiece piece;

    Call(ExecutorPiece piece) {
      this.piece = piece;
    }

    @Override
    public byte[] call() {
      piece.runHere();
      return new byte[0];
    }

    private Object writeReplace() {
      return piece.work.copy(piece.first, piece.count);
    }
  }
}
