package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.Waiters;
import dev.ppl.shm.Headroom;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * One call of some {@link Work} on the program's own executor, which may run it in this JVM or send
 * it to another. The submitted task allows for both. If it is called here, it reports to this
 * object. If it is serialized, it turns into a {@link PortableWork.Copy}, which reports through the
 * executor's future.
 */
final class ExecutorCall implements Engine.Call {
  /** The executor whose call the thread is running. */
  private static final ThreadLocal<ExecutorService> RUNNING_ON = new ThreadLocal<>();

  private final ExecutorService executor;
  private final PortableWork work;
  private final List<Outcome> inputs;
  private final Waiters waiters;
  private final ClassLoader loader = Wire.contextLoader();
  private int retriesLeft;
  private @Nullable Future<byte[]> future;
  private volatile boolean stopped;

  // Written under this monitor.
  private volatile @Nullable Thread runner;
  private volatile @Nullable WorkReport report;

  private ExecutorCall(
      ExecutorService executor,
      PortableWork work,
      List<Outcome> inputs,
      int retries,
      Waiters waiters) {
    this.executor = executor;
    this.work = work;
    this.inputs = inputs;
    this.retriesLeft = retries;
    this.waiters = waiters;
  }

  static ExecutorCall start(
      ExecutorService executor,
      PortableWork work,
      List<Outcome> inputs,
      int retries,
      Waiters waiters) {
    ExecutorCall call = new ExecutorCall(executor, work, inputs, retries, waiters);
    if (isRunningOn(executor)) {
      // All the executor's threads may be waiting in outer calls.
      call.end(WorkReport.of(work.work(), inputs, Thread.currentThread()::isInterrupted));
    } else {
      call.submit();
    }
    return call;
  }

  @SuppressWarnings("ReferenceEquality")
  static boolean isRunningOn(ExecutorService executor) {
    return RUNNING_ON.get() == executor;
  }

  private void submit() {
    Headroom.requireLittleStack(); // for the executor's locks
    try {
      future = executor.submit(new Submitted(this));
    } catch (RuntimeException e) {
      PplException refusal = work.refusal();
      if (refusal == null) {
        throw e;
      }
      end(WorkReport.failed(refusal));
    }
    if (future instanceof CompletionStage<?> stage) {
      stage.whenComplete((result, failure) -> waiters.wakeAll());
    }
  }

  @Override
  public boolean hasEnded() {
    Future<byte[]> submitted = future;
    // The order matters: a call that ran here sets its report before it clears its runner, and
    // before its future is done.
    if (submitted != null && submitted.isDone() && runner == null && report == null) {
      collect(submitted);
    }
    return report != null;
  }

  private void collect(Future<byte[]> done) {
    try {
      end(work.readReport(done.get(), loader));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (CancellationException e) {
      end(WorkReport.failed(e));
    } catch (ExecutionException e) {
      lost(e.getCause() != null ? e.getCause() : e);
    } catch (RuntimeException e) {
      lost(e);
    }
  }

  /** The executor lost the call, as when its machine left the cluster. */
  private void lost(Throwable cause) {
    PplException refusal = work.refusal();
    if (refusal != null) {
      end(WorkReport.failed(refusal));
    } else if (retriesLeft == 0) {
      end(new WorkReport(List.of(), 0, cause, true));
    } else {
      retriesLeft--;
      submit();
    }
  }

  /** Returns the call's report, once it has ended. */
  WorkReport report() {
    return requireNonNull(report);
  }

  @Override
  public Outcome outcome() {
    Throwable failure = report().failure();
    return failure != null ? Outcome.failed(failure) : report().outcomes().get(0);
  }

  @Override
  public void stop() {
    synchronized (this) {
      if (stopped || report != null) {
        return;
      }
      stopped = true;
      if (runner != null) {
        runner.interrupt(); // not every executor's cancel does
        return;
      }
      report = WorkReport.failed(new CancellationException("the work was stopped"));
    }
    if (future != null) {
      try {
        future.cancel(true);
      } catch (RuntimeException e) {
        // An executor that has lost its worker may fail to cancel. The result is ignored anyway.
      }
    }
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
    WorkReport result = WorkReport.of(work.work(), inputs, () -> stopped);
    RUNNING_ON.set(outer);
    end(result);
    if (stopped) {
      Thread.interrupted(); // it was meant for this call alone
    }
    waiters.wakeAll();
  }

  private synchronized void end(WorkReport result) {
    report = result;
    runner = null;
  }

  private static final class Submitted implements Callable<byte[]>, Serializable {
    private static final long serialVersionUID = 1;

    private final transient ExecutorCall call;

    Submitted(ExecutorCall call) {
      this.call = call;
    }

    @Override
    public byte[] call() {
      call.runHere();
      return new byte[0];
    }

    private Object writeReplace() {
      return call.work.copy(call.inputs);
    }
  }
}
