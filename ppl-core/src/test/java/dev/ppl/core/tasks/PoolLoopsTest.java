package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.LongArray;
import dev.ppl.Loop;
import dev.ppl.Parallel;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.Status;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class PoolLoopsTest extends ParallelContract {
  private ProcessPool pool;

  @BeforeAll
  void startPool() {
    pool = pool(2);
  }

  @AfterAll
  void closePool() {
    pool.shutdownNow();
    pool.close();
  }

  @Override
  Parallel parallel() {
    return pool;
  }

  @Test
  void aLoopsBodyReachesEachWorkerOnce() throws Exception {
    Counted counted = new Counted(counters(1));
    assertThat(pool.loop(0, 200).chunk(1).sum(counted)).isEqualTo(200);
    assertThat(counted.arrivals.get(0)).isBetween(1L, 2L);
  }

  @Test
  void eachWorkerBeginsWithItsOwnPartOfTheRange() throws Exception {
    assertThat(firstTwoChunks(pool.loop(0, 256))).containsExactlyInAnyOrder(0, 128);
  }

  @Test
  void chunksOfAChosenSizeGoOutInIndexOrder() throws Exception {
    assertThat(firstTwoChunks(pool.loop(0, 256).chunk(1))).containsExactlyInAnyOrder(0, 1);
  }

  @Test
  void aLoopOnSomeOfTheWorkersGoesOutInIndexOrder() throws Exception {
    try (ProcessPool larger = pool(3)) {
      assertThat(firstTwoChunks(larger.loop(0, 256).maxWorkers(2))).containsExactlyInAnyOrder(0, 1);
    }
  }

  /** Holds the first chunk until a second has begun, and returns their first indexes. */
  private long[] firstTwoChunks(Loop loop) throws Exception {
    LongArray begun = counters(1);
    LongArray firstIndexes = counters(2);
    loop.forEach(
        index -> {
          long number = begun.getAndAdd(0, 1);
          if (number < 2) {
            firstIndexes.set(number, index);
            awaitCount(begun, 2);
          }
        });
    return new long[] {firstIndexes.get(0), firstIndexes.get(1)};
  }

  private static void awaitCount(LongArray counter, long count) throws Exception {
    PoolFixture.await(() -> counter.getAndAdd(0, 0) >= count);
  }

  @Test
  void aWorkerRunsThePartOfOneThatIsBusy() throws Exception {
    LongArray stage = counters(1);
    Future<Object> busy =
        pool.submit(
            () -> {
              stage.getAndAdd(0, 1);
              awaitCount(stage, 2);
              return null;
            });
    awaitCount(stage, 1);
    for (int length : new int[] {1, 2, 3, 255, 257, 1000}) {
      LongArray runs = counters(length);
      pool.loop(0, length).forEach(index -> runs.getAndAdd(index, 1));
      long[] found = new long[length];
      runs.get(0, found);
      assertThat(found).containsOnly(1);
    }
    stage.getAndAdd(0, 1);
    busy.get();
  }

  @Test
  @Tag("slow")
  void aWorkerForgetsTheBodiesOfLoopsThatAreOver() throws Exception {
    byte[] ballast = new byte[4 << 20];
    for (int i = 0; i < 20; i++) {
      assertThat(pool.loop(0, 4).sum(index -> ballast.length)).isEqualTo(16 << 20);
    }
    long heap =
        pool.submit(
                () -> {
                  System.gc();
                  return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
                })
            .get();
    assertThat(heap).isLessThan(40 << 20);
  }

  @Test
  void aBodyThatCapturesItsPoolIsToldWhatToDo() {
    ProcessPool captured = pool;
    assertStatus(
        catchThrowable(() -> pool.loop(0, 1).sum(i -> captured.parallelism())).getCause(),
        Status.NOT_SERIALIZABLE,
        "create its own");
  }

  @Test
  void aTaskMayRunALoopOnAPoolOfItsOwn() throws Exception {
    assertThat(
            pool.submit(
                    () -> {
                      try (ProcessPool inner = Ppl.createPool(1)) {
                        return inner.loop(0, 10).sum(i -> (double) i);
                      }
                    })
                .get())
        .isEqualTo(45);
  }

  @Test
  void aPoolAlsoServesAsAPlainExecutor() throws Exception {
    assertThat(Parallel.on(pool, 2).loop(0, 10).sum(i -> (double) i)).isEqualTo(45);
  }

  private record Counted(LongArray arrivals) implements Loop.Term {
    @Override
    public double at(long index) {
      return 1;
    }

    private Object readResolve() {
      arrivals.getAndAdd(0, 1);
      return this;
    }
  }
}
