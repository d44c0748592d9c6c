package dev.ppl.core.tasks.loops;

import dev.ppl.Cases;
import dev.ppl.Job;
import dev.ppl.Loop;
import dev.ppl.MapOptions;
import dev.ppl.Mapper;
import dev.ppl.Parallel;
import dev.ppl.PplException;
import dev.ppl.Result;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.wait.Waiters;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What maps, loops and cases need from whatever runs them. Everything that it starts is used by one
 * thread at a time.
 */
public interface Engine extends Parallel {
  /** Returns how many batches or cases to have queued or running at once. */
  int callsInFlight();

  /** Returns how long a batch of items should take, to be worth sending. */
  long batchNanos();

  /**
   * Keeps a shutdown from refusing the rest of what the calling thread has begun, until the hold is
   * closed.
   */
  Hold hold();

  /**
   * Begins a loop.
   *
   * @throws PplException if the body cannot be sent, unless that fails a chunk
   */
  LoopRun startLoop(LoopPlan plan) throws InterruptedException;

  /**
   * Prepares a map, whose batches wake {@code waiters} when they have outcomes or have ended.
   *
   * @throws PplException if the function cannot be sent, unless that fails each batch
   */
  MapRun startMap(MapPlan plan, Waiters waiters);

  /** Starts a case, which wakes {@code waiters} when it has ended. */
  Call startCase(Job job, Waiters waiters);

  /** Waits for a condition on the chunks, batches or cases that were started. It raises signals. */
  void await(Waiters waiters, BooleanSupplier condition) throws InterruptedException;

  /** Has those who {@link #await} check their condition again. */
  void wake(Waiters waiters);

  @Override
  default Loop loop(long from, long toExclusive) {
    return new ChunkedLoop(this, from, toExclusive);
  }

  @Override
  default Cases cases() {
    return new CaseGraph(this);
  }

  @Override
  default <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      Collection<T> items, Mapper<? super T, ? extends R> function)
      throws InterruptedException, ExecutionException {
    return Maps.toList(this, items, function);
  }

  @Override
  default <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    return Maps.values(this, items, options, function);
  }

  @Override
  default <T extends @Nullable Object, R extends @Nullable Object> Stream<Result<T, R>> tryMap(
      Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    return Maps.results(this, items, options, function);
  }

  /** See {@link #hold}. */
  interface Hold extends AutoCloseable {
    @Override
    void close();
  }

  /** One piece of work with one outcome. */
  interface Call {
    /** Tells whether no worker has it any more. */
    boolean hasEnded();

    /** Returns the outcome, once it has ended. */
    Outcome outcome();

    /** Asks it to end soon. */
    void stop();
  }
}
