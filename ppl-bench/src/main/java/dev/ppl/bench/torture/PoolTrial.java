package dev.ppl.bench.torture;

import dev.ppl.Loop;
import dev.ppl.MapOptions;
import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.Result;
import dev.ppl.Status;
import dev.ppl.TaskOptions;
import dev.ppl.Team;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Each worker of the torture has a pool, whose workers it kills during tasks, loops, maps and
 * teams. Every result is right, nothing runs twice without retries, and a kill costs one task,
 * chunk, item or team at most. The supervisor kills the JVMs that own the pools, and checks that
 * they leave no worker or file behind.
 */
final class PoolTrial extends Trial {
  private static final int KILLS = 1;
  private static final int POOLS = 2;

  /** The first of the words that count each item's runs; every pool has {@link #ITEMS} of them. */
  private static final int FIRST_COUNT = 3;

  private static final int ITEMS = 128;
  private static final int POOL_SIZE = 2;
  private static final int CHUNK = 4;
  private static final int ENOUGH_RETRIES = 1000;
  private static final int LONGEST_SLEEP_MILLIS = 150;

  /** The pool's workers that have been killed, or are about to be. */
  private final AtomicLong kills = new AtomicLong();

  private final Runs runs;
  private @Nullable ProcessPool pool;

  /** The tasks, chunks, items and teams that have failed or have been run again. */
  private long losses;

  /** The work of a pool's worker, which counts each item's runs in the tally. */
  private record Runs(String tallyFile, int firstWord) implements Serializable {
    private static final Map<String, Tally> TALLIES = new ConcurrentHashMap<>();

    /** Items of very different sizes take different code paths in a pool. */
    static int[] valueOf(long item) {
      int[] value = new int[item % 64 == 63 ? 50_000 : item % 8 == 7 ? 1000 : 1];
      Arrays.fill(value, (int) item);
      return value;
    }

    int[] run(long item) {
      TALLIES
          .computeIfAbsent(tallyFile, Runs::map)
          .page(TrialKind.POOL)
          .add(firstWord + (int) item, 1);
      if (item % 8 == 0) {
        LockSupport.parkNanos(1_000_000); // so that most kills meet an item that has been counted
      }
      return valueOf(item);
    }

    private static Tally map(String file) {
      try {
        return new Tally(Path.of(file));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  PoolTrial(Setting setting) {
    super(setting);
    runs = new Runs(tally.file.toString(), FIRST_COUNT + ITEMS * (int) page.add(POOLS, 1));
    if (me != SUPERVISOR) {
      pool = application.createPool(POOL_SIZE);
    }
  }

  private ProcessPool pool() {
    return Objects.requireNonNull(pool);
  }

  @Override
  List<Step> steps() {
    return List.of(this::runJob, this::killWorker);
  }

  /** Spares a pool that lacks a worker, whose jobs would otherwise fail for want of one. */
  private void killWorker(SplittableRandom random, boolean faultFree) throws InterruptedException {
    if (faultFree) {
      return;
    }
    Thread.sleep(random.nextInt(LONGEST_SLEEP_MILLIS));
    List<Participant> workers = pool().read().workers() == POOL_SIZE ? pool().workers() : List.of();
    if (workers.size() == POOL_SIZE && random.nextInt(4) == 0) {
      kills.incrementAndGet();
      page.add(KILLS, 1);
      ProcessHandle.of(workers.get(random.nextInt(POOL_SIZE)).pid())
          .ifPresent(ProcessHandle::destroyForcibly);
    }
  }

  private void runJob(SplittableRandom random, boolean faultFree) throws InterruptedException {
    int retries = random.nextBoolean() ? ENOUGH_RETRIES : 0;
    try {
      switch (random.nextInt(4)) {
        case 0 -> runTasks(random, retries);
        case 1 -> runLoop(retries);
        case 2 -> runMap(retries);
        default -> runTeam();
      }
    } catch (RuntimeException failure) {
      if (failure.getCause() instanceof InterruptedException interrupt) {
        throw interrupt;
      }
      throw tally.isGone(me) ? new PplException(Status.CLOSED, "it has left", failure) : failure;
    }
    require(losses <= kills.get(), "%d kills have cost %d pieces of work", kills.get(), losses);
  }

  private void runTasks(SplittableRandom random, int retries) throws InterruptedException {
    Runs work = runs;
    List<Future<int[]>> futures = new ArrayList<>();
    for (int item = 0; item < ITEMS; item++) {
      int[] input = Runs.valueOf(item);
      TaskOptions options = TaskOptions.defaults().retries(retries);
      futures.add(
          pool()
              .submit(
                  () -> work.run(input[input.length - 1]),
                  random.nextInt(32) == 0 ? options.onWorker(item % POOL_SIZE) : options));
    }
    for (int item = 0; item < ITEMS; item++) {
      try {
        checkItem(item, futures.get(item).get(), null, retries);
      } catch (ExecutionException e) {
        checkItem(item, null, e.getCause(), retries);
      }
    }
  }

  private void runMap(int retries) {
    Runs work = runs;
    int count = 0;
    try (Stream<Result<Integer, int[]>> results =
        pool()
            .tryMap(
                IntStream.range(0, ITEMS).boxed(),
                MapOptions.defaults().retries(retries),
                item -> work.run(item))) {
      for (Result<Integer, int[]> result : results.toList()) {
        require(result.item() == count, "item %d came in place %d", result.item(), count);
        checkItem(
            count++, result.failure() == null ? result.value() : null, result.failure(), retries);
      }
    }
    require(count == ITEMS, "a map gave %d results", count);
  }

  private void checkItem(
      int item, int @Nullable [] value, @Nullable Throwable failure, int retries) {
    long count = takeCount(item);
    require(count <= 1 + retries, "item %d ran %d times", item, count);
    if (failure != null) {
      noteDeath(failure, retries);
    } else {
      require(
          count >= 1 && Arrays.equals(value, Runs.valueOf(item)),
          "item %d has another's result",
          item);
      losses += count - 1;
    }
  }

  private void runLoop(int retries) throws InterruptedException {
    Runs work = runs;
    Loop loop = pool().loop(0, ITEMS).chunk(CHUNK).retries(retries);
    boolean finished = true;
    try {
      if (retries == 0) {
        loop.forEach(item -> Objects.requireNonNull(work.run(item)));
      } else {
        long sum = (long) loop.sum(item -> work.run(item)[0]);
        require(sum == ITEMS * (ITEMS - 1) / 2, "a loop's sum is %d", sum);
      }
    } catch (ExecutionException e) {
      noteDeath(e.getCause(), retries);
      finished = false;
    }
    for (int item = 0; item < ITEMS; item++) {
      long count = takeCount(item);
      require(
          count <= 1 + retries && (count >= 1 || !finished), "index %d ran %d times", item, count);
      losses += item % CHUNK == 0 ? Math.max(count - 1, 0) : 0;
    }
  }

  private void runTeam() throws InterruptedException {
    Runs work = runs;
    boolean finished = true;
    try {
      List<Long> totals =
          pool()
              .team(
                  team -> {
                    long total = 0;
                    for (int item = team.rank(); item < ITEMS; item += POOL_SIZE) {
                      total += team.allReduce((long) work.run(item)[0], Team.Op.SUM);
                    }
                    return total;
                  });
      require(
          totals.equals(Collections.nCopies(POOL_SIZE, ITEMS * (ITEMS - 1L) / 2)),
          "a team's totals are %s",
          totals);
    } catch (ExecutionException e) {
      noteDeath(e.getCause(), 0);
      finished = false;
    }
    for (int item = 0; item < ITEMS; item++) {
      long count = takeCount(item);
      require(
          count == 1 || (count == 0 && !finished), "a member ran item %d %d times", item, count);
    }
  }

  /** Clears the count too, so a run that comes after its job has ended is held against the next. */
  private long takeCount(int item) {
    return page.swap(runs.firstWord() + item, 0);
  }

  private void noteDeath(@Nullable Throwable failure, int retries) {
    require(
        retries == 0 && failure instanceof PplException e && e.status() == Status.WORKER_DIED,
        "with %d retries, work failed with %s",
        retries,
        String.valueOf(failure));
    losses++;
  }

  @Override
  void quiesce() {
    pool().close();
    ProcessPool.State state = pool().read();
    require(state.busy() == 0 && state.queued() == 0, "the closed pool is %s", state);
  }

  @Override
  long kills() {
    return page.get(KILLS);
  }

  /** The campaign has seen every pool's workers go, and will look for their files. */
  @Override
  void verify() {
    require(page.get(STEPS) > 0, "no pool has done anything");
  }
}
