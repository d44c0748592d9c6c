package dev.ppl.shm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Real Errors in the thread that hands a file operation over. */
class UninterruptibleIoTest {
  @Test
  void aStackOverflowDoesNotHoldUpOtherThreads() throws Exception {
    // With its locks alone interpreted, they are the deepest calls of the JDK's thread pool.
    assertThat(
            run(
                AtTheEndOfTheStack.class,
                "-Xss256k",
                "-Xcomp",
                "-XX:TieredStopAtLevel=1",
                "-XX:CompileCommand=quiet",
                "-XX:CompileCommand=exclude,java.util.concurrent.locks.*::*"))
        .containsExactly("another thread's operation has run");
  }

  @Test
  void withAFullHeapACallEndsWhenItsOperationDoes() throws Exception {
    assertThat(
            run(
                WithAFullHeap.class,
                "-Xmx12m",
                "-XX:+UseSerialGC",
                "-XX:-UseTLAB",
                "-XX:MarkSweepAlwaysCompactCount=1"))
        .containsExactly("operations that nobody waited for: 0");
  }

  private static List<String> run(Class<?> main, String... options) throws Exception {
    List<String> command = new ArrayList<>(List.of(FilePeer.java(), "-XX:-UsePerfData"));
    command.addAll(List.of(options));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    try {
      assertThat(process.waitFor(60, TimeUnit.SECONDS)).as("it has ended").isTrue();
      return process.inputReader(UTF_8).lines().toList();
    } finally {
      process.destroyForcibly();
    }
  }

  /** Occupies a new helper thread for good, so that the next call has to start another. */
  private static boolean occupyAHelper() throws InterruptedException {
    CountDownLatch running = new CountDownLatch(1);
    Callable<Boolean> endless =
        () -> {
          running.countDown();
          return new CountDownLatch(1).await(1, TimeUnit.DAYS);
        };
    Daemons.create(
            "caller",
            () -> {
              try {
                UninterruptibleIo.call(endless);
              } catch (IOException e) {
                throw new AssertionError(e);
              }
            })
        .start();
    return running.await(10, TimeUnit.SECONDS);
  }

  static final class AtTheEndOfTheStack {
    private static final Callable<Boolean> NOTHING = () -> true;

    public static void main(String[] args) throws Exception {
      UninterruptibleIo.call(NOTHING); // Linked with room to spare.
      occupyAHelper();
      occupyAHelper();
      descend();
      boolean ran = true;
      for (int helpers = 0; ran && helpers < 3; helpers++) {
        ran = occupyAHelper();
      }
      System.out.println(ran ? "another thread's operation has run" : "another thread hangs");
    }

    @SuppressWarnings("InfiniteRecursion") // the overflow is the point
    private static void descend() throws IOException {
      try {
        descend();
      } catch (StackOverflowError tooDeep) {
        UninterruptibleIo.call(NOTHING);
      }
    }
  }

  /** Each operation takes what is left of the heap while its caller is about to wait, and fails. */
  static final class WithAFullHeap {
    private static final AtomicInteger STARTED = new AtomicInteger();
    private static final AtomicInteger ENDED = new AtomicInteger();

    public static void main(String[] args) throws Exception {
      Callable<byte[]> greedy =
          () -> {
            STARTED.incrementAndGet();
            if (Ballast.isHeld()) {
              Ballast.fillHeap(1);
            }
            Thread.sleep(1);
            ENDED.incrementAndGet();
            return new byte[1 << 16];
          };
      UninterruptibleIo.call(greedy); // Linked with room to spare.
      Thread.sleep(2);
      int leftRunning = ENDED.get() - STARTED.get();
      Ballast.fillHeap();
      while (STARTED.get() < 10) {
        try {
          UninterruptibleIo.call(greedy);
        } catch (OutOfMemoryError noRoom) {
          int ended = ENDED.get();
          Thread.sleep(10);
          leftRunning += STARTED.get() - ended;
          Ballast.dropNewestBlock();
        }
      }
      Ballast.dropAll();
      System.out.println("operations that nobody waited for: " + leftRunning);
    }
  }
}
