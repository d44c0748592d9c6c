package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Cases;
import dev.ppl.Job;
import dev.ppl.LongArray;
import dev.ppl.Loop;
import dev.ppl.MapOptions;
import dev.ppl.Mapper;
import dev.ppl.Parallel;
import dev.ppl.Result;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What loops and cases do on anything that runs two tasks at a time on this machine. */
abstract class ParallelContract extends PoolFixture {
  abstract Parallel parallel();

  @Test
  void everyIndexRunsExactlyOnce() throws Exception {
    LongArray runs = counters(1001);
    parallel().loop(0, 1001).forEach(i -> runs.getAndAdd(i, 1));

    long[] counts = new long[1001];
    runs.get(0, counts);
    assertThat(counts).containsOnly(1);
  }

  @Test
  void rangesCoverEveryIndexOnceAndNeedAStepOfOne() throws Exception {
    List<Long> ends = new ArrayList<>();
    LongArray endOf = counters(25);
    parallel().loop(3, 25).chunk(10).forEachRange((from, to) -> endOf.getAndAdd(from, to));
    Arrays.stream(endOf.toArray()).filter(end -> end != 0).forEach(ends::add);

    assertThat(ends).containsExactly(13L, 23L, 25L);
    assertThat(List.of(endOf.get(3), endOf.get(13), endOf.get(23))).isEqualTo(ends);
    assertThatThrownBy(() -> parallel().loop(0, 9).step(2).forEachRange((from, to) -> {}))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("step of 1");
  }

  @Test
  void cheapChunksThatAreClaimedTogetherEachRunOnce() throws Exception {
    LongArray runs = counters(10_007);
    for (int round = 0; round < 100; round++) {
      parallel().loop(0, 10_007).forEach(i -> runs.getAndAdd(i, 1));
      assertThat(parallel().loop(0, 10_007).sum(i -> 1)).isEqualTo(10_007);
    }
    assertThat(runs.toArray()).containsOnly(100);
  }

  @Test
  void theResultsOfALongMapAreAListThatCanBeChanged() throws Exception {
    List<Integer> results = parallel().map(IntStream.range(0, 70_000).boxed().toList(), i -> i + 1);
    results.add(0, 0);

    assertThat(results).isEqualTo(IntStream.rangeClosed(0, 70_000).boxed().toList());
  }

  @Test
  void aMapKeepsTheOrderOfResultsOfEveryLength() throws Exception {
    List<Integer> items = IntStream.range(0, 30_000).boxed().toList();
    Mapper<Integer, String> text =
        i -> i % 7 == 0 ? null : i % 5_003 == 1 ? "x".repeat(40_000 + i) : "" + i;
    List<String> expected = new ArrayList<>();
    for (Integer item : items) {
      expected.add(text.apply(item));
    }

    assertThat(parallel().map(items, text)).isEqualTo(expected);
    assertThat(parallel().map(items.stream(), text).toList()).isEqualTo(expected);
    assertThat(parallel().map(List.<Integer>of(), text)).isEmpty();
  }

  @Test
  void aMapNamesTheItemThatFailed() {
    List<Integer> items = IntStream.range(-5_000, 5_000).boxed().toList();
    assertThatThrownBy(() -> parallel().map(items, i -> 1 / i))
        .isInstanceOf(ExecutionException.class)
        .hasMessageContaining("item 5000 (0)")
        .hasCauseInstanceOf(ArithmeticException.class);

    List<Integer> before = new ArrayList<>();
    assertThatThrownBy(() -> parallel().map(items.stream(), i -> 1 / i).forEach(before::add))
        .isInstanceOf(CompletionException.class)
        .hasMessageContaining("item 5000 (0)");
    assertThat(before).hasSize(5_000);
  }

  @Test
  void tryMapGoesOnAfterAFailureAndCountsEveryItem() {
    AtomicLong done = new AtomicLong();
    List<Result<Integer, Integer>> results =
        parallel()
            .<Integer, Integer>tryMap(
                IntStream.range(0, 3_000).boxed(),
                MapOptions.defaults().onProgress(done::set),
                i -> 1_000 / (i % 1_000))
            .toList();

    assertThat(done).hasValue(3_000);
    assertThat(results).map(Result::item).isSorted().hasSize(3_000);
    assertThat(results)
        .filteredOn(result -> result.failure() != null)
        .map(Result::item)
        .containsExactly(0, 1_000, 2_000);
    assertThat(results.get(2_010)).isEqualTo(new Result<>(2_010, 100, null));
  }

  @Test
  void anUnorderedMapHandsBackWhatIsReadyFirst() {
    LongArray seen = counters(1);
    List<Long> order = new ArrayList<>();
    parallel()
        .<Integer, Long>map(
            Stream.of(0, 1), MapOptions.defaults().unordered(), i -> i == 0 ? awaitSet(seen, 0) : 7)
        .forEach(
            value -> {
              order.add(value);
              seen.getAndAdd(0, 1);
            });

    assertThat(order).containsExactly(7L, 1L);
  }

  @Test
  void anEndlessStreamIsReadOnlySoFarAheadAndClosedWithTheMap() {
    AtomicLong read = new AtomicLong();
    AtomicBoolean closed = new AtomicBoolean();
    Stream<Long> endless = Stream.generate(read::getAndIncrement).onClose(() -> closed.set(true));
    try (Stream<Long> doubled = parallel().map(endless, i -> 2 * i)) {
      assertThat(read).hasValue(0);
      assertThat(doubled.skip(100_000).findFirst()).contains(200_000L);
    }

    assertThat(closed).isTrue();
    assertThat(read.get()).isLessThan(400_000);
  }

  @Test
  void aFailureOfTheSourceComesAfterTheResultsBeforeIt() {
    List<Integer> results = new ArrayList<>();
    assertThatThrownBy(
            () ->
                parallel()
                    .map(Stream.of(5, 2, 0, 1).map(i -> 10 / i), i -> -i)
                    .forEach(results::add))
        .isInstanceOf(ArithmeticException.class);
    assertThat(results).containsExactly(-2, -5);
  }

  @Test
  void stepsDescendSkipAndReachTheEndsOfLong() throws Exception {
    assertThat(indexes(parallel().loop(10, 0).step(-3).chunk(3))).containsExactly(10L, 7L, 4L, 1L);
    assertThat(indexes(parallel().loop(0, 10).step(-1))).isEmpty();
    assertThat(indexes(parallel().loop(5, 5))).isEmpty();
    assertThat(indexes(parallel().loop(Long.MIN_VALUE, Long.MAX_VALUE).step(Long.MAX_VALUE)))
        .containsExactly(Long.MIN_VALUE, -1L, Long.MAX_VALUE - 1);
    assertThat(parallel().loop(1, 0).sum(i -> 1)).isZero();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> parallel().loop(0, 1).step(0).forEach(i -> {}));
  }

  @Test
  void theSumOfOneChunkHasTheBitsOfAPlainLoop() throws Exception {
    int end = 100_003;
    double plain = 0;
    for (int i = 1; i < end; i++) {
      plain += 1.0 / i;
    }
    assertThat(parallel().loop(1, end).chunk(end).sum(i -> 1.0 / i)).isEqualTo(plain);
  }

  @Test
  void chunksCombineInIndexOrderEvenIfTheFirstEndsLast() throws Exception {
    LongArray lastRan = counters(1);
    String digits =
        parallel()
            .loop(0, 10)
            .chunk(2)
            .reduce(
                () -> "|",
                (text, i) -> {
                  if (i == 0) {
                    awaitSet(lastRan, 0);
                  } else if (i == 9) {
                    lastRan.set(0, 1);
                  }
                  return text + i;
                },
                String::concat);

    assertThat(digits).isEqualTo("|01|23|45|67|89");
  }

  @Test
  void aSumIsTheSameToTheLastBitForAnyNumberOfWorkers() throws Exception {
    Loop.Term term = i -> StrictMath.sin((double) i) * 1e9 / (double) i;
    double expected = 0;
    for (long start = 1; start <= 25_600; start += 100) {
      double chunk = 0;
      for (long i = start; i < start + 100; i++) {
        chunk += term.at(i);
      }
      expected += chunk;
    }

    assertThat(parallel().loop(1, 25_601).sum(term)).isEqualTo(expected);
    assertThat(parallel().loop(1, 25_601).maxWorkers(1).sum(term)).isEqualTo(expected);
    assertThat(parallel().loop(1, 25_601).onProgress(done -> {}).sum(term)).isEqualTo(expected);
  }

  @Test
  void maxWorkersLimitsTheChunksThatRunAtOnce() throws Exception {
    LongArray running = counters(1);
    assertThat(
            parallel()
                .loop(0, 20)
                .maxWorkers(1)
                .findAny(
                    i -> {
                      long others = running.getAndAdd(0, 1);
                      Thread.sleep(2);
                      running.getAndAdd(0, -1);
                      return others > 0;
                    }))
        .isEmpty();
  }

  @Test
  void progressRisesToTheTotalOnTheCallingThread() throws Exception {
    List<Long> reports = new ArrayList<>();
    Set<Thread> threads = new HashSet<>();
    parallel()
        .loop(0, 95)
        .chunk(10)
        .onProgress(
            done -> {
              reports.add(done);
              threads.add(Thread.currentThread());
            })
        .forEach(i -> {});

    assertThat(reports).hasSize(10).isSorted().endsWith(95L);
    assertThat(threads).containsExactly(Thread.currentThread());
  }

  @Test
  void aHitEndsAHugeLoopAndItsEndlessChunks() throws Exception {
    assertThat(parallel().loop(0, 1L << 40).chunk(1).findAny(i -> i == 100)).hasValue(100);
    assertThat(parallel().loop(0, 1L << 62).chunk(1L << 60).findAny(i -> i == (1L << 60) + 5))
        .hasValue((1L << 60) + 5);
  }

  @Test
  void aFailureIsThrownOnlyWhenTheOtherChunksHaveStopped() {
    LongArray state = counters(2);
    assertThatThrownBy(
            () ->
                parallel()
                    .loop(0, 1L << 40)
                    .chunk(1)
                    .forEach(
                        i -> {
                          if (i == 0) {
                            awaitSet(state, 0);
                            throw new IOException("first");
                          }
                          try {
                            state.set(0, 1);
                            sleepUntilInterrupted();
                          } finally {
                            state.set(1, 1);
                          }
                        }))
        .isInstanceOf(ExecutionException.class)
        .hasCauseInstanceOf(IOException.class);

    assertThat(state.get(1)).isEqualTo(1);
  }

  @Test
  void anInterruptEndsTheLoopAndFreesTheWorkers() throws Exception {
    LongArray started = counters(1);
    Parallel parallel = parallel();
    FutureTask<Double> loop =
        new FutureTask<>(
            () ->
                parallel
                    .loop(0, 100)
                    .sum(
                        i -> {
                          started.set(0, 1);
                          sleepUntilInterrupted();
                          return 0;
                        }));
    Thread caller = new Thread(loop);
    caller.start();
    awaitSet(started, 0);
    caller.interrupt();

    assertThat(failureOf(loop)).isInstanceOf(InterruptedException.class);
    assertThat(parallel.loop(0, 4).sum(i -> 1)).isEqualTo(4);
  }

  @Test
  void casesRunSideBySideAndAfterThoseTheyWaitFor() throws Exception {
    LongArray state = counters(3);
    parallel()
        .cases()
        .add("join", () -> state.set(2, state.get(0) + state.get(1)), "left", "right")
        .add(
            "left",
            () -> {
              state.set(0, 1);
              awaitSet(state, 1);
            })
        .add("right", () -> state.set(1, 1 + awaitSet(state, 0)))
        .run();

    assertThat(state.get(2)).isEqualTo(3);
  }

  @Test
  void aFailedCaseSkipsThoseBehindItAndNoOthers() {
    LongArray ran = counters(2);
    Cases cases =
        parallel()
            .cases()
            .add(
                "bad",
                () -> {
                  throw new IOException("bad");
                })
            .add("child", () -> ran.set(0, 1), "bad")
            .add("grandchild", () -> ran.set(0, 1), "child", "other")
            .add("other", () -> ran.set(1, 1));

    assertThatThrownBy(cases::run)
        .hasCauseInstanceOf(IOException.class)
        .hasMessageContainingAll("[bad] failed", "[child, grandchild] were skipped");
    assertThat(List.of(ran.get(0), ran.get(1))).containsExactly(0L, 1L);
  }

  @Test
  void anUnknownNameACycleOrADuplicateIsRefusedBeforeAnythingRuns() {
    LongArray ran = counters(1);
    Job job = () -> ran.set(0, 1);

    assertThatIllegalArgumentException()
        .isThrownBy(parallel().cases().add("free", job).add("a", job, "typo")::run)
        .withMessageContaining("\"typo\"");
    assertThatIllegalArgumentException()
        .isThrownBy(parallel().cases().add("free", job).add("a", job, "b").add("b", job, "a")::run)
        .withMessageContaining("[a, b]");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> parallel().cases().add("a", job).add("a", job));
    assertThat(ran.get(0)).isZero();
  }

  private static List<Long> indexes(Loop loop) throws Exception {
    return loop.<List<Long>>reduce(
        ArrayList::new,
        (list, i) -> {
          list.add(i);
          return list;
        },
        (left, right) -> Stream.concat(left.stream(), right.stream()).toList());
  }
}
