package dev.ppl.core.tasks.loops;

import dev.ppl.Job;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.trace.Span;
import dev.ppl.core.wait.Waiters;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs maps, loops and cases on any executor, whether its workers are threads of this JVM or other
 * machines.
 */
public final class ExecutorEngine implements Engine {
  /** Long enough that a network round trip adds little. */
  private static final long BATCH_NANOS = 5_000_000;

  /** A plain {@link Future} has no completion callback, so it is polled. */
  private static final long POLL_NANOS = 5_000_000;

  private final ExecutorService executor;
  private final int parallelism;

  /** Makes an engine that keeps up to {@code parallelism} tasks in {@code executor}. */
  public ExecutorEngine(ExecutorService executor, int parallelism) {
    this.executor = executor;
    this.parallelism = parallelism;
  }

  @Override
  public int parallelism() {
    return parallelism;
  }

  @Override
  public int callsInFlight() {
    return ExecutorCall.isRunningOn(executor) ? 1 : parallelism;
  }

  @Override
  public long batchNanos() {
    return BATCH_NANOS;
  }

  @Override
  public Hold hold() {
    return () -> {}; // The executor's shutdown cannot be delayed.
  }

  @Override
  public LoopRun startLoop(LoopPlan plan) {
    return new ChunkCalls(plan);
  }

  @Override
  public MapRun startMap(MapPlan plan, Waiters waiters) {
    PortableWork work = new PortableWork(plan);
    return new MapRun() {
      @Override
      public Batch start(@Nullable Object[] items, int from, int to) {
        List<Outcome> inputs = new ArrayList<>(to - from);
        for (int i = from; i < to; i++) {
          inputs.add(Outcome.of(items[i]));
        }
        return new BatchCall(ExecutorCall.start(executor, work, inputs, 0, waiters), inputs.size());
      }

      @Override
      public void close() {
        // Each batch carries the function with it, so workers have nothing to forget.
      }
    };
  }

  @Override
  public Call startCase(Job job, Waiters waiters) {
    return ExecutorCall.start(executor, new PortableWork(new CaseWork(job)), List.of(), 0, waiters);
  }

  @Override
  public void await(Waiters waiters, BooleanSupplier condition) throws InterruptedException {
    try (Span unused = Span.waitFor("loop or cases")) {
      boolean holds = false;
      while (!holds) {
        holds = waiters.await(condition, POLL_NANOS);
      }
    }
  }

  @Override
  public void wake(Waiters waiters) {
    waiters.wakeAll();
  }

  private record CaseWork(Job job) implements Work {
    @Override
    public List<Outcome> run(List<Outcome> inputs, BooleanSupplier stopped) throws Exception {
      try (Span unused = Span.task(job)) {
        job.perform();
      }
      return List.of(Outcome.of(null));
    }
  }

  /** A loop whose caller hands out chunks as earlier ones end. */
  private final class ChunkCalls implements LoopRun {
    private final CallsInFlight<Long> calls = new CallsInFlight<>(ExecutorEngine.this);
    private final LoopPlan plan;
    private final PortableWork work;
    private final long chunks;
    private long started;

    ChunkCalls(LoopPlan plan) {
      this.plan = plan;
      work = new PortableWork(plan);
      chunks = plan.chunks();
    }

    @Override
    public @Nullable Chunk next(long limit) throws InterruptedException {
      int width = Math.min(plan.maxWorkers(), callsInFlight());
      for (; started < Math.min(chunks, limit) && calls.size() < width; started++) {
        calls.add(
            started,
            ExecutorCall.start(
                executor, work, List.of(Outcome.of(started)), plan.retries(), calls.waiters));
      }
      if (calls.size() == 0) {
        return null;
      }
      CallsInFlight.Started<Long> ended = calls.next();
      return new Chunk(ended.key(), ended.call().outcome());
    }

    @Override
    public void stopAndAwait() throws InterruptedException {
      calls.stopAndAwait();
    }

    @Override
    public void close() {
      calls.close();
    }
  }

  /** A batch whose outcomes all come at its end. */
  private static final class BatchCall implements MapRun.Batch {
    private final ExecutorCall call;
    private final int size;
    private int taken;

    BatchCall(ExecutorCall call, int size) {
      this.call = call;
      this.size = size;
    }

    @Override
    public int size() {
      return size;
    }

    @Override
    public long bytes() {
      return 0;
    }

    @Override
    public boolean hasUpdates() {
      return call.hasEnded();
    }

    @Override
    public int drainTo(@Nullable Object[] results, int from) {
      int to = from;
      while (call.hasEnded() && taken < call.report().outcomes().size()) {
        results[to++] = call.report().outcomes().get(taken++).packed();
      }
      return to;
    }

    @Override
    public MapRun.@Nullable End end() {
      if (!call.hasEnded() || taken < call.report().outcomes().size()) {
        return null;
      }
      WorkReport report = call.report();
      return new MapRun.End(report.nanos(), report.failure(), size, report.lost());
    }

    @Override
    public void stop() {
      call.stop();
    }
  }
}
