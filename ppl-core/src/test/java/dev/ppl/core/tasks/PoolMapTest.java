package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.LongArray;
import dev.ppl.MapOptions;
import dev.ppl.Mapper;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.Result;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What a map does on a pool and not on other executors. */
class PoolMapTest extends PoolFixture {
  private static final int ITEMS = 20_000;

  private ProcessPool pool;

  @BeforeAll
  void startPool() {
    pool = pool(2);
  }

  @AfterAll
  void closePool() {
    pool.close();
  }

  private List<Result<Integer, Integer>> failuresOf(
      MapOptions options, Mapper<Integer, Integer> function) {
    List<Result<Integer, Integer>> results =
        pool.<Integer, Integer>tryMap(IntStream.range(0, ITEMS).boxed(), options, function)
            .toList();
    assertThat(results)
        .hasSize(ITEMS)
        .allMatch(result -> result.failure() != null || result.item().equals(result.value()));
    return results.stream().filter(result -> result.failure() != null).toList();
  }

  @Test
  void aDeathInABatchCostsOneItemAndNoOtherRunsTwice() {
    LongArray runs = counters(ITEMS);
    List<Result<Integer, Integer>> failures =
        failuresOf(
            MapOptions.defaults(),
            i -> {
              runs.getAndAdd(i, 1);
              if (i == 0 || i == 12_345) {
                Runtime.getRuntime().halt(9);
              }
              return i;
            });

    assertThat(failures).map(Result::item).containsExactly(0, 12_345);
    assertStatus(failures.get(1).failure(), Status.WORKER_DIED);
    assertThat(runs.toArray()).containsOnly(1);
  }

  @Test
  void retriesRunOnlyTheLostItemAgain() {
    LongArray runs = counters(ITEMS);
    Mapper<Integer, Integer> diesOnce =
        i -> {
          if (runs.getAndAdd(i, 1) == 0 && i == 12_345) {
            Runtime.getRuntime().halt(9);
          }
          return i;
        };

    assertThat(failuresOf(MapOptions.defaults().retries(1), diesOnce)).isEmpty();
    assertThat(runs.getAndAdd(12_345, -1)).isEqualTo(2);
    assertThat(runs.toArray()).containsOnly(1);
  }

  @Test
  @Tag("slow")
  void aTimeOutCostsOneItem() {
    LongArray runs = counters(ITEMS);
    List<Result<Integer, Integer>> failures =
        failuresOf(
            MapOptions.defaults().timeout(Duration.ofSeconds(2)),
            i -> {
              runs.getAndAdd(i, 1);
              if (i == 12_345) {
                ignoreInterruptsForever();
              }
              return i;
            });

    assertThat(failures).map(Result::item).containsExactly(12_345);
    assertThat(failures.get(0).failure()).isInstanceOf(TimeoutException.class);
    assertThat(runs.toArray()).containsOnly(1);
  }

  @Test
  void anItemOrAResultThatCannotCrossFailsAlone() {
    Stream<Object> items = Stream.of(1, new Thread(), 2, "thread", 3);
    List<Result<Object, Object>> results =
        pool.<Object, Object>tryMap(
                items,
                MapOptions.defaults().chunk(5),
                item -> item instanceof String ? new Thread() : item)
            .toList();

    assertThat(results).map(Result::value).containsExactly(1, null, 2, null, 3);
    assertStatus(results.get(1).failure(), Status.NOT_SERIALIZABLE, "the item");
    assertStatus(results.get(3).failure(), Status.NOT_SERIALIZABLE, "the result");
  }

  @Test
  void itemsThatTurnSlowInABatchAreSharedOutAgain() throws Exception {
    pool.ready().get();
    List<Long> workers =
        pool.map(
            IntStream.range(0, ITEMS).boxed().toList(),
            i -> {
              if (i >= ITEMS - 20) {
                Thread.sleep(30);
              }
              return pid();
            });

    assertThat(Set.copyOf(workers.subList(ITEMS - 20, ITEMS))).hasSize(2);
  }

  @Test
  void closingTheStreamStopsTheItemsThatAreRunning() throws Exception {
    try (Stream<Integer> results =
        pool.map(
            Stream.iterate(0, i -> i + 1),
            MapOptions.defaults().chunk(1),
            i -> {
              if (i > 0) {
                sleepUntilInterrupted();
              }
              return i;
            })) {
      assertThat(results.findFirst()).contains(0);
    }
    await(() -> pool.read().busy() == 0 && pool.read().queued() == 0);
  }

  @Test
  void aQuickTaskDoesNotWaitBehindASlowOneWhileAWorkerIsIdle() throws Exception {
    LongArray released = counters(1);
    Future<Long> slow = pool.call(() -> awaitSet(released, 0));
    List<Future<Integer>> quick =
        IntStream.range(0, 10_000).<Future<Integer>>mapToObj(i -> pool.call(() -> i)).toList();
    for (int i = 0; i < quick.size(); i++) {
      assertThat(quick.get(i).get()).isEqualTo(i);
    }
    released.set(0, 5);
    assertThat(slow.get()).isEqualTo(5);
  }

  @Test
  @Tag("slow")
  void aLongFileAndAnEndlessStreamAreMappedInASmallHeap() throws Exception {
    Path file = directory.resolve("lines.txt");
    Files.write(
        file, IntStream.range(0, 200_000).mapToObj(i -> i + " " + "x".repeat(400)).toList());
    Participant program =
        application
            .spawn(
                1,
                SpawnOptions.defaults()
                    .mainClass(InSmallHeap.class)
                    .args(file.toString())
                    .jvmOptions("-Xmx32m"))
            .get(0);

    assertThat(program.waitFor().status()).hasValue(0);
  }

  static final class InSmallHeap {
    public static void main(String[] args) throws Exception {
      try (ProcessPool pool = Ppl.createPool(2);
          Stream<String> file = Files.lines(Path.of(args[0]));
          Stream<String> lines = pool.map(file, line -> line + line);
          Stream<long[]> endless =
              pool.map(
                  Stream.iterate(0L, i -> i + 1),
                  i -> LongStream.range(i, i + (i < 50_000 ? 1 : 2_000)).toArray())) {
        AtomicLong next = new AtomicLong();
        lines.forEach(line -> expect(line.startsWith(next.getAndIncrement() + " ")));
        expect(next.getAndSet(0) == 200_000);
        endless.limit(70_000).forEach(array -> expect(array[0] == next.getAndIncrement()));
      }
    }

    private static void expect(boolean condition) {
      if (!condition) {
        throw new AssertionError("the results are not the items' own, in order");
      }
    }
  }
}
