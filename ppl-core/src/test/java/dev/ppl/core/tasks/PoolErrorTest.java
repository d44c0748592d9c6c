package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Actor;
import dev.ppl.Application;
import dev.ppl.LongArray;
import dev.ppl.Loop;
import dev.ppl.MapOptions;
import dev.ppl.Parallel;
import dev.ppl.PoolOptions;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.Task;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.loops.Engine;
import dev.ppl.core.tasks.loops.LoopPlan;
import dev.ppl.core.tasks.loops.LoopRun;
import dev.ppl.core.tasks.loops.Range;
import dev.ppl.core.tasks.protocol.LoopCounter;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Exhaustion;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real Errors in the threads that use a pool, which goes on afterwards. */
@Tag("slow")
class PoolErrorTest {
  private static final TaskOptions PINNED = TaskOptions.defaults().onWorker(0);
  private static final long PATIENCE_SECONDS = 20;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private record Point(int x, String name) implements Serializable {}

  /** Runs an operation some frames above the end of the stack. */
  private static final class Descent {
    private final Call.Action operation;
    private int framesLeft;
    private boolean returned;

    Descent(int frames, Call.Action operation) {
      framesLeft = frames;
      this.operation = operation;
    }

    @SuppressWarnings("InfiniteRecursion") // the overflow is the point
    void run() throws Exception {
      try {
        run();
      } catch (StackOverflowError expected) {
        // This is the deepest frame, or the operation has overflowed in the next one.
      }
      if (framesLeft-- == 0) {
        operation.run();
        returned = true;
      }
    }
  }

  /** Sets a scene up, runs one operation through {@code deep}, and checks what is left. */
  private interface Scene {
    void play(Deep deep) throws Exception;
  }

  private interface Deep {
    void run(Call.Action operation) throws Exception;
  }

  /** Plays a scene with more and more stack, until its operation has returned many times. */
  private static void atEachDepth(Scene scene) throws Exception {
    scene.play(Call.Action::run); // Classes and lambdas are linked with room to spare.
    int[] returns = {0};
    for (int frames = 0; returns[0] < 60; frames++) {
      int above = frames;
      scene.play(
          operation -> {
            Descent descent = new Descent(above, operation);
            descent.run();
            returns[0] = descent.returned ? returns[0] + 1 : 0;
          });
    }
  }

  private static Pool readyPool(Application application) throws Exception {
    ProcessPool pool = application.createPool(1, PoolOptions.defaults().spawn(PoolFixture.light()));
    pool.ready().get();
    return (Pool) pool;
  }

  /** Fails if the script throws or hangs. */
  private void runToItsEndOnASmallStack(Peer.Script script) throws Exception {
    Peer peer =
        sandbox.peer(
            application -> {
              script.run(application);
              Peer.say("ended");
            },
            "-Xint",
            "-Xss256k",
            "-XX:-PrintWarnings");
    peer.expect("ended");
    peer.join();
  }

  @ParameterizedTest
  @ValueSource(strings = {"-Xint", "-XX:TieredStopAtLevel=1"})
  void aStackOverflowInOneCallerCostsNoOtherTask(String compiler) throws Exception {
    Peer peer =
        sandbox.peer(
            application -> {
              try (Pool pool = readyPool(application)) {
                // With no room, the task cannot be serialized, which takes these.
                pool.submit(() -> new Object()).exceptionally(failure -> null).join();
                atEachDepth(deep -> submitToASleepingWorker(pool, deep));
                Peer.say("submitted");
                atEachDepth(deep -> collectForOthers(pool, deep));
                Peer.say("collected");
              }
              Peer.say("closed");
            },
            compiler,
            "-Xss256k");
    peer.expect("submitted");
    peer.expect("collected");
    peer.expect("closed");
    peer.join();
  }

  @Test
  void loopsThatOverflowTheStackLeaveTheirCountersFree() throws Exception {
    Peer peer =
        sandbox.peer(
            application -> {
              try (Pool pool = readyPool(application)) {
                PoolEngine engine = new PoolEngine(pool.runtime);
                LoopPlan plan =
                    new LoopPlan(
                        LoopPlan.Kind.FOR_EACH,
                        (Loop.Body) i -> {},
                        null,
                        new Range(0, 4, 1),
                        1,
                        /* defaultChunks= */ false,
                        1,
                        0,
                        false);
                atEachDepth(deep -> deep.run(() -> runToEnd(engine, plan)));
                for (int open = 0; open < LoopCounter.COUNT; open++) {
                  engine.startLoop(plan); // It would wait for ever for a counter that was lost.
                }
              }
              Peer.say("closed");
            },
            "-Xint",
            "-Xss256k");
    peer.expect("closed");
    peer.join();
  }

  @Test
  void jobsThatOverflowTheStackDoNotHoldUpAnotherThreadsShutdown() throws Exception {
    Peer peer =
        sandbox.peer(
            application -> {
              Pool pool = readyPool(application);
              PoolEngine engine = new PoolEngine(pool.runtime);
              atEachDepth(deep -> deep.run(() -> engine.hold().close()));
              Engine.Hold last = engine.hold();
              pool.shutdown();
              Exhaustion.retryAsTheStackGrows(() -> endWithoutRetry(last));
              Peer.say(pool.awaitTermination(PATIENCE_SECONDS, SECONDS));
            },
            "-Xint",
            "-Xss256k");
    peer.expect(true);
    peer.join();
  }

  /** A job has only one try, with about as much stack as it took to get the hold. */
  private static void endWithoutRetry(Engine.Hold hold) {
    descend(3);
    try {
      hold.close();
    } catch (StackOverflowError onlyTry) {
      // The job ends all the same.
    }
  }

  private static void descend(int frames) {
    if (frames > 0) {
      descend(frames - 1);
    }
  }

  @Test
  void aRestartThatOverflowsTheStackLetsAnotherThreadCloseTheActor() throws Exception {
    runToItsEndOnASmallStack(
        application -> {
          PoolOptions options = PoolOptions.defaults().spawn(PoolFixture.light());
          Actor<String> actor = application.createActor(options, () -> "state");
          Call.Action restart = actor::restart;
          for (int frames = 0; frames < 8; frames++) {
            new Descent(frames, restart).run();
          }
          Call.run(actor::close).result();
        });
  }

  @Test
  void aMapThatOverflowsTheStackDoesNotHoldUpItsNextConsumer() throws Exception {
    runToItsEndOnASmallStack(
        application -> {
          try (Pool pool = readyPool(application)) {
            // Classes and lambdas are linked with room to spare.
            pool.map(Stream.of(1), item -> item).iterator().forEachRemaining(result -> {});
            for (int frames = 0; frames < 20; frames++) {
              try (Stream<Integer> results = pool.map(Stream.of(1, 2), item -> item)) {
                Iterator<Integer> iterator = results.iterator();
                Call.Action advance =
                    () -> {
                      boolean unused = iterator.hasNext();
                    };
                new Descent(frames, advance).run();
                Call.run(() -> iterator.forEachRemaining(result -> {})).result();
              }
            }
          }
        });
  }

  @Test
  void loopsThatOverflowTheStackDoNotHoldUpTheirExecutor() throws Exception {
    runToItsEndOnASmallStack(
        application -> {
          ExecutorService threads = Executors.newFixedThreadPool(1);
          Loop loop = Parallel.on(threads, 1).loop(0, 1);
          Loop.Body nothing = i -> {};
          atEachDepth(
              deep -> {
                deep.run(() -> loop.forEach(nothing));
                Call.run(() -> threads.submit(() -> {}).get()).result();
              });
          threads.shutdown();
        });
  }

  @Test
  void aCloseThatOverflowsTheStackCanBeRepeated() throws Exception {
    Peer peer =
        sandbox.peer(
            application -> {
              Pool pool = readyPool(application);
              pool.loop(0, 10).sum(i -> i);
              Await.until(() -> pool.runtime.scheduler.position(0).idleChannel.sleepers() != 0);
              Exhaustion.retryAsTheStackGrows(pool::close);
              Peer.say(pool.isTerminated());
            },
            "-Xint",
            "-Xss256k");
    peer.expect(true);
    peer.join();
  }

  private static void runToEnd(PoolEngine engine, LoopPlan plan) throws InterruptedException {
    try (LoopRun run = engine.startLoop(plan)) {
      assertThat(run.next(Long.MAX_VALUE)).isNull();
    } catch (PplException noStackToEncode) {
      // The same as an overflow.
    }
  }

  private static void submitToASleepingWorker(Pool pool, Deep deep) throws Exception {
    Task<Integer> task = () -> 7;
    Await.until(() -> pool.runtime.scheduler.position(0).idleChannel.sleepers() != 0);
    deep.run(() -> pool.submit(task).isDone());
    assertThat(pool.submit(task).get(PATIENCE_SECONDS, SECONDS)).isEqualTo(7);
  }

  /** The deep caller takes in the replies of tasks and of a map, and publishes a backlog. */
  private static void collectForOthers(Pool pool, Deep deep) throws Exception {
    Scheduler scheduler = pool.runtime.scheduler;
    byte[] ballast = new byte[7000];
    List<Future<Point>> futures = new ArrayList<>();
    MapOptions options = MapOptions.defaults().chunk(3);
    try (Stream<Integer> doubled = pool.map(IntStream.range(0, 12).boxed(), options, i -> 2 * i)) {
      Iterator<Integer> results = doubled.iterator();
      List<Integer> mapped = new ArrayList<>(List.of(results.next()));
      // The monitor keeps the collector from taking the replies first.
      synchronized (scheduler) {
        while (mapped.size() < 4) {
          mapped.add(results.next());
        }
        for (int i = 0; i < 6; i++) {
          int x = i;
          futures.add(pool.submit(() -> new Point(x + ballast[0], "p"), PINNED));
        }
        Await.until(() -> futures.get(0).isDone() || isAsleepWithReplies(scheduler));
        deep.run(() -> poll(futures.get(0)));
      }
      results.forEachRemaining(mapped::add);
      assertThat(mapped).isEqualTo(IntStream.range(0, 12).mapToObj(i -> 2 * i).toList());
    }
    for (int i = 0; i < futures.size(); i++) {
      assertThat(futures.get(i).get(PATIENCE_SECONDS, SECONDS)).isEqualTo(new Point(i, "p"));
    }
  }

  private static boolean isAsleepWithReplies(Scheduler scheduler) {
    return scheduler.hasReplies() && scheduler.position(0).idleChannel.sleepers() != 0;
  }

  private static void poll(Future<?> future) throws Exception {
    try {
      future.get(0, SECONDS);
    } catch (TimeoutException notYet) {
      // It has collected all the same.
    }
  }

  @Test
  void aFullHeapLosesNoTaskThatWasAccepted() throws Exception {
    Peer peer =
        sandbox.peer(
            application -> {
              LongArray go = application.createSharedMemory("go", Long.BYTES).asLongs();
              Task<Integer> task = () -> 7;
              List<Future<Integer>> futures = new ArrayList<>(1000);
              try (Pool pool = readyPool(application)) {
                Future<Long> first = pool.submit(() -> PoolFixture.awaitSet(go, 0), PINNED);
                while (pool.read().queued() < pool.runtime.memory.pinnedRing(0).entries() + 10) {
                  futures.add(pool.submit(task, PINNED));
                }
                submitWithAFullHeap(pool, task, futures);
                go.set(0, 1);
                assertThat(first.get(PATIENCE_SECONDS, SECONDS)).isEqualTo(1);
                for (Future<Integer> future : futures) {
                  assertThat(future.get(PATIENCE_SECONDS, SECONDS)).isEqualTo(7);
                }
              }
              Peer.say("closed");
            },
            Exhaustion.smallHeap());
    // The library's threads log the Errors that they outlive.
    for (String line = peer.next(); !line.equals("closed"); line = peer.next()) {
      assertThat(line).doesNotContain("Exception in thread \"main\"", "output has ended");
    }
    peer.join();
  }

  /**
   * Frees a few bytes after each failure, so that each allocation gets to be the one that fails.
   */
  private static void submitWithAFullHeap(
      Pool pool, Task<Integer> task, List<Future<Integer>> futures) {
    Object[] ballast = Exhaustion.fillHeap(32);
    for (int wanted = futures.size() + 30; futures.size() < wanted; ) {
      try {
        futures.add(pool.submit(task, PINNED));
      } catch (OutOfMemoryError expected) {
        ballast = (Object[]) ballast[0];
      }
    }
  }
}
