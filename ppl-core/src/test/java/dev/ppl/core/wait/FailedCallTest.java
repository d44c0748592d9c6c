package dev.ppl.core.wait;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.Exit;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.MemoryOptions;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.SharedMemory;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Exhaustion;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.ProcessWatch;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real Errors in real JVMs, which go on afterwards. */
class FailedCallTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  /**
   * Recurses until the stack overflows, and then tries an operation at every depth on the way up.
   */
  @SuppressWarnings("InfiniteRecursion") // the overflow is the point
  private static void sweepStack(Call.Action operation, int[] successes) throws Exception {
    try {
      sweepStack(operation, successes);
    } catch (StackOverflowError expected) {
      // This is the deepest frame, or the operation has overflowed in the next one.
    }
    if (successes[0] < 20) {
      operation.run();
      successes[0]++;
    }
  }

  private static void overflowEverywhereIn(Call.Action operation) throws Exception {
    operation.run(); // The test's own classes and lambdas are linked with room to spare.
    for (int pass = 0; pass < 12; pass++) {
      sweepStack(operation, new int[1]);
    }
  }

  /** The JDK tells a sleeper of an interrupt only once, even if that telling overflows. */
  @Test
  void anInterruptThatOverflowsTheStackStillEndsTheWait() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 100);
    sandbox
        .peer(
            joined -> {
              for (boolean withRoom : new boolean[] {true, false}) {
                Call<byte[]> receiver = Call.<byte[]>of(mailbox::receive).asleep();
                Thread.sleep(100); // Lets it reach the kernel.
                if (withRoom) {
                  receiver.interrupt(); // Loads the classes.
                } else {
                  sweepStack(receiver::interrupt, new int[1]);
                }
                Await.until(receiver::isDone);
              }
            },
            "-Xint")
        .join();
  }

  @ParameterizedTest
  @ValueSource(strings = {"-Xint", "-XX:TieredStopAtLevel=1", "-XX:TieredStopAtLevel=4"})
  @Tag("slow")
  void aStackOverflowAtAnyDepthLeavesEveryElementUsable(String compiler) throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1_000_000);
    Barrier barrier = app.createBarrier("b", 2);
    Event event = app.createEvent("e");
    Gate gate = app.createGate("g", 0, 2, Gate.Mode.REPEATS_COUNT);
    WorkQueue queue = app.createWorkQueue("q");
    Mailbox mailbox = app.createMailbox("m", 1 << 20);
    Zone zone = app.createZone("z", ZoneOptions.firstFit());
    Duration moment = Duration.ofNanos(100_000);
    Call<Void> receiver =
        Call.run(
            () -> {
              while (mailbox.receive().length > 0) {
                Thread.onSpinWait();
              }
            });
    Peer peer =
        sandbox.peer(
            joined -> {
              overflowEverywhereIn(() -> semaphore.hold().close());
              overflowEverywhereIn(
                  () -> {
                    try {
                      barrier.await(moment);
                      Peer.say("the thread has met its own earlier arrival");
                    } catch (TimeoutException expected) {
                      // Nobody else comes.
                    }
                  });
              overflowEverywhereIn(
                  () -> {
                    if (gate.await(moment)) {
                      Peer.say("the thread has met its own earlier request");
                    }
                  });
              overflowEverywhereIn(
                  () -> {
                    event.trigger(-1);
                    event.reset();
                    event.await(moment);
                  });
              overflowEverywhereIn(
                  () -> {
                    queue.insert(1);
                    queue.drain(item -> {});
                  });
              overflowEverywhereIn(() -> mailbox.send(new byte[1]));
              overflowEverywhereIn(() -> zone.free(zone.allocate(8)));
              overflowEverywhereIn(() -> joined.createMailbox("passing", 64).delete());
              Path directory = ((ApplicationImpl) joined).context().control().folder().getParent();
              sweepStack(
                  () ->
                      Ppl.open(ApplicationOptions.named(Sandbox.NAME).directory(directory)).close(),
                  new int[1]);
              Peer.say("done");
              Peer.awaitCue();
              joined.close();
            },
            compiler,
            "-Xss256k");
    peer.expect("done");
    Await.sound(app);
    assertThat(barrier.read().waiters()).isZero();
    assertThat(queue.read()).isEqualTo(new WorkQueue.State(0, 0, 0));
    sandbox.open().close();
    mailbox.send(new byte[0]);
    receiver.result();
    peer.cue();
    peer.join();
    assertThat(semaphore.read().value()).isEqualTo(1_000_000);
  }

  @Test
  @Tag("slow")
  void aSectionWhoseCloseOverflowsTheStackIsStillReleased() throws Exception {
    Peer peer =
        sandbox.peer(
            joined -> {
              for (MemoryOptions options :
                  List.of(MemoryOptions.defaults(), MemoryOptions.defaults().global())) {
                joined.createSharedMemory("s", 64, options).close();
                SharedMemory section = joined.createSharedMemory("s", 64, options);
                sweepStack(section::close, new int[1]);
              }
              Peer.say("done");
              Peer.awaitCue();
              joined.close();
            },
            "-Xint",
            "-Xss256k");
    peer.expect("done");
    Await.until(() -> sandbox.files().size() == 1);
    peer.cue();
    peer.join();
  }

  @Test
  @Tag("slow")
  void aDeathIsNoticedAndAnAstRunsAfterTheHeapWasFull() throws Exception {
    Event event = app.createEvent("e");
    Peer victim = sandbox.peer(joined -> Peer.awaitCue());
    app.abnormalExit().occurred();
    Peer peer =
        sandbox.peer(
            joined -> {
              BlockingQueue<Long> heard = new LinkedBlockingQueue<>();
              event.subscribe(heard::add);
              byte[] line = "full\n".getBytes(StandardCharsets.US_ASCII);
              FileOutputStream out = new FileOutputStream(FileDescriptor.out);
              Peer.awaitCue();
              fillHeapUntilCue(out, line);
              Peer.say(joined.abnormalExit().await().index());
              event.trigger(2);
              while (heard.take() != 2) {
                Thread.onSpinWait();
              }
              Peer.say(threadsNamed("ppl-watcher") + threadsNamed("ppl-dispatcher"));
            },
            "-Xmx16m");
    peer.cue();
    peer.expect("full");
    victim.kill();
    event.trigger(1);
    Thread.sleep(1200); // Each of the library's threads gets a turn meanwhile.
    peer.cue();
    // The AST's own code may have run out of heap, which is logged.
    String line = peer.next();
    while (!line.matches("\\d+")) {
      line = peer.next();
    }
    assertThat(line).isEqualTo(String.valueOf(victim.index()));
    peer.expect(2);
    peer.join();
  }

  @Test
  @Tag("slow")
  void aDeathWhileTheHeapIsFullClosesNoneOfTheProgramsFiles() throws Exception {
    Peer victim = sandbox.peer(joined -> Peer.awaitCue());
    long pid = victim.pid();
    Peer peer =
        sandbox.peer(
            joined -> {
              byte[] line = "full\n".getBytes(StandardCharsets.US_ASCII);
              FileOutputStream out = new FileOutputStream(FileDescriptor.out);
              joined.close(); // The test's watch stands in for the watcher's, and sleeps longer.
              ProcessWatch watch = Platforms.current().newWatch();
              long[] pids = new long[200];
              Arrays.fill(pids, ProcessHandle.current().pid());
              pids[pids.length - 1] = pid;
              watch.watch(pids);
              Thread watcher = new Thread(() -> watch.await(Await.LIMIT.toNanos()));
              watcher.start();
              Thread.sleep(200);
              fillHeapUntilCue(out, line);
              List<FileInputStream> files = new ArrayList<>();
              for (int i = 0; i < 20; i++) {
                files.add(new FileInputStream("/dev/zero"));
              }
              watch.wake();
              watcher.join();
              watch.close();
              for (FileInputStream file : files) {
                assertThat(file.read()).isZero();
              }
            },
            "-Xmx16m");
    peer.expect("full");
    victim.kill();
    Thread.sleep(500);
    peer.cue();
    peer.join();
  }

  private static Object[] hoard;

  private static void fillHeapUntilCue(OutputStream out, byte[] line) throws IOException {
    out.write(line, 0, 0);
    boolean told = false;
    while (System.in.available() == 0) {
      try {
        while (true) {
          hoard = new Object[] {hoard};
        }
      } catch (OutOfMemoryError full) {
        if (!told) {
          out.write(line, 0, line.length);
          told = true;
        }
      }
    }
    hoard = null;
  }

  @Test
  @Tag("slow")
  void aCallThatHasNoHeapLeftForItsResultAcquiresNothing() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s");
    WorkQueue queue = app.createWorkQueue("q");
    queue.insert(1);

    Peer peer =
        sandbox.peer(
            joined -> {
              // In the first rounds, the JVM still finds things of its own to free.
              for (int round = 0; round < 3; round++) {
                useOnceItFits(() -> semaphore.tryHold(Duration.ZERO));
                useOnceItFits(() -> queue.tryClaim(Duration.ZERO));
              }
            },
            "-Xmx8m",
            "-Xint",
            "-XX:+UseSerialGC",
            "-XX:-UseTLAB",
            "-XX:MarkSweepAlwaysCompactCount=1");

    peer.join();
  }

  /** The smallest object that can be chained. */
  private record Crumb(Crumb next) {}

  private static Crumb crumbs;

  /** Fills the heap, and frees one small object after each failure. */
  private static void useOnceItFits(Callable<Optional<? extends AutoCloseable>> acquire)
      throws Exception {
    acquire.call().orElseThrow().close();
    for (int i = 0; i < 1000; i++) {
      crumbs = new Crumb(crumbs);
    }
    hoard = Exhaustion.fillHeap(1);
    while (true) {
      try {
        Optional<? extends AutoCloseable> result = acquire.call();
        hoard = null;
        result.orElseThrow().close();
        return;
      } catch (OutOfMemoryError full) {
        crumbs = crumbs.next;
      }
    }
  }

  private static long threadsNamed(String name) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals(name))
        .count();
  }

  /** HotSpot drops a frame, with its handlers, if it has no heap to deoptimize it. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("slow")
  void aLatchIsFreedEvenIfNoHandlerRan(boolean threadEnds) throws Exception {
    WorkQueue queue = app.createWorkQueue("q");
    ElementContext context = ((ApplicationImpl) sandbox.open()).context();
    ExecutorService thread = Executors.newSingleThreadExecutor();
    try {
      int latch = CellLayout.cell(queue.id()) + CellLayout.LATCH;
      thread.submit(() -> context.store().begin(context.beginCall(null), latch)).get();
      if (threadEnds) {
        thread.shutdown();
      }
      Call.run(() -> queue.insert(1)).result();
    } finally {
      thread.shutdown();
    }
  }

  /** The program of a child that only a signal ends. */
  public static final class SleepingChild {
    private SleepingChild() {}

    public static void main(String[] args) throws InterruptedException {
      Thread.sleep(Await.LIMIT.toMillis());
    }
  }

  @Test
  @Tag("slow")
  void aRunningChildIsStoppedIfItsSpawnHadNoStackLeftToEndIt() throws Exception {
    CallRecord call = ((ApplicationImpl) app).context().beginCall(null);
    Participant child = app.spawn(1, SleepingChild.class).get(0);

    call.failed = true; // The thread's calls all use this record, and its handler does no more.

    assertThat(child.waitFor().cause()).isEqualTo(Exit.Cause.STOPPED);
  }

  @Test
  void aTimedCallDoesNotGiveUpBecauseOtherThreadsUseEveryJournal() throws Exception {
    ElementContext context = ((ApplicationImpl) app).context();
    WorkQueue queue = app.createWorkQueue("q");
    queue.insert(7);
    CountDownLatch release = new CountDownLatch(1);
    List<Call<Void>> preempted = new ArrayList<>();
    for (int i = 0; i < ControlLayout.JOURNALS_PER_SLOT; i++) {
      int latch = CellLayout.cell(app.createEvent(null).id()) + CellLayout.LATCH;
      CountDownLatch holds = new CountDownLatch(1);
      preempted.add(
          Call.run(
              () -> {
                try (Transaction unused = context.store().begin(context.beginCall(null), latch)) {
                  holds.countDown();
                  release.await();
                }
              }));
      holds.await();
    }
    Call<OptionalLong> attempt = Call.of(() -> queue.tryRemove(Duration.ZERO));
    Thread.sleep(300); // Longer than a paused peer is waited for.
    release.countDown();
    assertThat(attempt.result()).hasValue(7);
    for (Call<Void> each : preempted) {
      each.result();
    }
  }
}
