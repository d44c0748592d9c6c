package dev.ppl.bench.speed.work;

import dev.ppl.ProcessPool;
import dev.ppl.Task;
import dev.ppl.examples.NasEp;
import dev.ppl.examples.NasEp.Sums;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;

/** Process pools beside the JDK's thread pool. */
public final class Tasks {
  public static final int EP_BATCHES = NasEp.A.batches();

  private Tasks() {}

  private abstract static class Submitting implements Workload.RoundTrip {
    private final ExecutorService executor;

    Submitting(ExecutorService executor) {
      this.executor = executor;
    }

    @Override
    public final void run(long times) throws InterruptedException, ExecutionException {
      for (long i = 0; i < times; i++) {
        long number = i;
        Task<Long> task = () -> number + 1;
        Expect.equal(executor.submit(task).get(), i + 1);
      }
    }
  }

  public static final class PoolRoundTrip extends Submitting {
    public PoolRoundTrip(Setup setup) {
      super(setup.application().createPool(1));
    }
  }

  public static final class ThreadRoundTrip extends Submitting {
    public ThreadRoundTrip(Setup setup) {
      super(Executors.newFixedThreadPool(1));
    }
  }

  /** An operation is a batch; the value is the time for all of class A. */
  private abstract static class Ep implements Workload {
    abstract Sums compute(long batches) throws InterruptedException, ExecutionException;

    @Override
    public final void run(long batches) throws InterruptedException, ExecutionException {
      Sums sums = compute(batches);
      if (batches == EP_BATCHES && !NasEp.A.verifies(sums)) {
        throw new IllegalStateException(sums + " is not the published answer");
      }
    }

    @Override
    public final double value(double nanosPerBatch) {
      return nanosPerBatch * EP_BATCHES;
    }

    @Override
    public final boolean allocationCounts() {
      return false;
    }

    @Override
    public final long warmUp(long batches) {
      return batches / 8;
    }
  }

  public static final class PoolEp extends Ep {
    private final ProcessPool pool;

    public PoolEp(Setup setup) {
      pool = setup.application().createPool(2);
    }

    @Override
    Sums compute(long batches) throws InterruptedException, ExecutionException {
      return pool.loop(0, batches)
          .reduce(() -> Sums.ZERO, (sum, batch) -> sum.plus(NasEp.batch(batch)), Sums::plus);
    }
  }

  public static final class ThreadEp extends Ep {
    private final ExecutorService threads = Executors.newFixedThreadPool(2);

    public ThreadEp(Setup setup) {}

    @Override
    Sums compute(long batches) throws InterruptedException, ExecutionException {
      AtomicLong next = new AtomicLong();
      Callable<Sums> share =
          () -> {
            Sums sums = Sums.ZERO;
            for (long batch = next.getAndIncrement();
                batch < batches;
                batch = next.getAndIncrement()) {
              sums = sums.plus(NasEp.batch(batch));
            }
            return sums;
          };
      List<Future<Sums>> shares = threads.invokeAll(List.of(share, share));
      return shares.get(0).get().plus(shares.get(1).get());
    }
  }
}
