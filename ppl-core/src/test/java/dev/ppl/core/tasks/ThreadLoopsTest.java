package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Parallel;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

class ThreadLoopsTest extends ParallelContract {
  private final ExecutorService threads = Executors.newFixedThreadPool(2);

  @AfterAll
  void stopThreads() {
    threads.shutdownNow();
  }

  @Override
  Parallel parallel() {
    return Parallel.on(threads, 2);
  }

  @Test
  void nestedLoopsDoNotStarveAFixedPool() throws Exception {
    assertThat(parallel().loop(0, 8).sum(i -> parallel().loop(0, 8).sum(j -> 1))).isEqualTo(64);
  }

  @Test
  void nothingIsSerializedOnThreads() throws Exception {
    Object plain = new Object();
    assertThat(parallel().loop(0, 2).reduce(() -> plain, (same, i) -> same, (left, right) -> right))
        .isSameAs(plain);
  }

  @Test
  void aForkJoinPoolsChunksAreInterruptedToo() throws Exception {
    ForkJoinPool forkJoin = new ForkJoinPool(2);
    CountDownLatch sleeping = new CountDownLatch(1);
    try {
      assertThat(
              Parallel.on(forkJoin, 2)
                  .loop(0, 2)
                  .findAny(
                      i -> {
                        if (i == 0) {
                          sleeping.countDown();
                          sleepUntilInterrupted();
                        }
                        sleeping.await();
                        return true;
                      }))
          .hasValue(1);
    } finally {
      forkJoin.shutdownNow();
    }
  }
}
