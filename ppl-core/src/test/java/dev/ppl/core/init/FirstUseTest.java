package dev.ppl.core.init;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.Codec;
import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.MemoryOptions;
import dev.ppl.Mutex;
import dev.ppl.ProcessPool;
import dev.ppl.ReadWriteMutex;
import dev.ppl.SharedDoubles;
import dev.ppl.SharedMap;
import dev.ppl.SharedMemory;
import dev.ppl.SpinLock;
import dev.ppl.Task;
import dev.ppl.Team;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Exhaustion;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** A feature whose very first use in a JVM runs out of stack or heap works afterwards. */
class FirstUseTest {
  private static final Duration MOMENT = Duration.ofMillis(2);

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void everyElementSurvivesAStackOverflowInItsFirstUse() throws Exception {
    run(app -> uses(app).forEach(Exhaustion::retryAsTheStackGrows), "-Xint", "-Xss256k");
  }

  @Test
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void everyElementSurvivesAFullHeapInItsFirstUse() throws Exception {
    run(app -> uses(app).forEach(Exhaustion::retryAsTheHeapGrows), Exhaustion.smallHeap());
  }

  @Test
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void aPoolSurvivesAStackOverflowInItsFirstUse() throws Exception {
    run(app -> usePool(app, Exhaustion::retryAsTheStackGrows), "-Xint", "-Xss256k");
  }

  @Test
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void aPoolSurvivesAFullHeapInItsFirstUse() throws Exception {
    run(app -> usePool(app, Exhaustion::retryAsTheHeapGrows), Exhaustion.smallHeap());
  }

  /** A sweep strikes an initializer only by luck, so this asks the JVM which ones have run. */
  @Test
  @Tag("slow")
  void noCallOnAnElementRunsAStaticInitializerOfTheLibrary(@TempDir Path folder) throws Exception {
    Path log = folder.resolve("init.log");
    run(
        app -> {
          List<Call.Action> uses = uses(app);
          app.createInts(null, 1).close(); // The first array prepares for the others.
          requireNonNull(Marker.INITIALIZED);
          for (Call.Action use : uses) {
            use.run();
          }
        },
        "-Xlog:class+init:file=" + log + ":none");

    // For a class without an initializer, the name is followed by "(no method)".
    List<String> late =
        Files.readAllLines(log).stream()
            .dropWhile(line -> !line.contains("$Marker"))
            .filter(line -> line.matches(".*Initializing 'dev/ppl/[^']*' \\(0x.*"))
            .toList();
    assertThat(late).singleElement().asString().contains("$Marker");
  }

  @Test
  @Tag("slow")
  void aFirstArrayWithoutHeapToSpareLeavesNoSection() throws Exception {
    run(
        app -> {
          Exhaustion.retryAsTheHeapGrows(() -> app.createDoubles("first", 8).close());
          assertThat(app.createSharedMemory("first", 64).created()).isTrue();
        },
        Exhaustion.smallHeap());
  }

  private static final class Marker {
    static final Object INITIALIZED = new Object();
  }

  private void run(Peer.Script script, String... jvmOptions) throws Exception {
    sandbox.open();
    sandbox.peer(script, jvmOptions).join();
  }

  /** Nothing waits during a shortage, because the pool's threads need heap too. */
  private static void usePool(Application app, Consumer<Call.Action> shortage) throws Exception {
    ProcessPool[] created = new ProcessPool[1];
    shortage.accept(() -> created[0] = app.createPool(1));
    try (ProcessPool pool = created[0]) {
      Task<List<String>> task = () -> List.of("a result");
      shortage.accept(
          () -> {
            Future<List<String>> result = pool.submit(task);
            if (result.isDone()) {
              result.get(); // It throws if there was no room to serialize the task.
            }
          });
      assertThat(pool.submit(task).get()).containsExactly("a result");
      assertThat(pool.loop(0, 10).sum(i -> i)).isEqualTo(45);
    }
  }

  @SuppressWarnings({"LockNotBeforeTry", "WaitNotInLoop"}) // each try has elements of its own
  private static List<Call.Action> uses(Application app) {
    return List.of(
        () -> {
          Barrier barrier = app.createBarrier("barrier", 2);
          try {
            barrier.await(MOMENT);
          } catch (TimeoutException expected) {
            // Nobody else comes.
          }
        },
        () -> {
          CountingSemaphore semaphore = app.createSemaphore(null);
          try (var unused = semaphore.hold()) {
            semaphore.tryHold(MOMENT);
          }
        },
        () -> {
          SpinLock lock = app.createSpinLock(null);
          lock.seize();
          lock.release();
        },
        () -> {
          Mutex mutex = app.createMutex(null);
          mutex.lock();
          boolean unused = mutex.newCondition().await(1, TimeUnit.MILLISECONDS);
          mutex.unlock();
        },
        () -> {
          ReadWriteMutex mutex = app.createReadWriteMutex(null);
          mutex.writeLock().lock();
          mutex.readLock().lock();
          mutex.writeLock().unlock();
          mutex.readLock().unlock();
        },
        () -> {
          Event event = app.createEvent(null);
          event.subscribe(unused -> {}).close();
          event.await(MOMENT);
          event.trigger(1);
        },
        () -> app.createGate(null, 1, 1, Gate.Mode.REPEATS_COUNT).await(MOMENT),
        () -> {
          WorkQueue queue = app.createWorkQueue(null);
          queue.tryRemove(MOMENT);
          queue.insert(1);
          queue.claim().close();
        },
        () -> {
          Mailbox mailbox = app.createMailbox(null, 64);
          mailbox.send(new byte[1]);
          mailbox.receive();
          mailbox.delete();
        },
        () -> {
          Zone zone = app.createZone(null, ZoneOptions.firstFit());
          zone.free(zone.allocate(8));
        },
        () -> {
          SharedMap<String, Long> map = app.createMap(null, Codec.utf8(), Codec.longs());
          map.put("key", 1L);
          map.get("key");
          map.remove("key");
          map.delete();
        },
        () -> {
          try (SharedMemory memory =
              app.createSharedMemory("global", 64, MemoryOptions.defaults().global())) {
            memory.compareAndSetInt(0, 0, 1);
          }
        },
        () -> {
          try (SharedDoubles array = app.createDoubles(null, 8)) {
            array.set(0, 1);
            array.fill(2);
          }
        },
        () -> {
          try (Team team = app.joinTeam(app.uniqueName("team") + System.nanoTime(), 1)) {
            team.allReduce(1.0, Team.Op.SUM);
          }
        });
  }
}
