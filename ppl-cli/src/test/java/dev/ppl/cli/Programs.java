package dev.ppl.cli;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.CountingSemaphore;
import dev.ppl.Gate;
import dev.ppl.Job;
import dev.ppl.MemoryOptions;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.SpinLock;
import dev.ppl.Task;
import dev.ppl.WorkQueue;
import dev.ppl.ZoneOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What the tests look at, each run in JVMs of its own. */
public final class Programs {
  static final String NAME = "@shop";

  /** Would act in a terminal, a JSON string or a page, if it did not stay text. */
  static final String AWKWARD = "a\033[2J\n\"\\</script><img src=x>@DATA@ \u00e9\ud83d\ude00";

  private Programs() {}

  public static void main(String[] args) throws Exception {
    Ppl.initialize(ApplicationOptions.named(NAME));
    switch (args[0]) {
      case "hang" -> hang();
      case "every-kind" -> createEveryKind();
      case "churn" -> churn();
      case "wait" -> Ppl.createEvent(AWKWARD).await();
      case "visit" -> Ppl.createEvent(AWKWARD).trigger(42);
      case "family" -> family();
      case "pool" -> pool();
      case "stuck-pool" -> stuckPool();

      case "holds" -> holdInOppositeOrders();
      case "flood" -> flood();
      case "several" -> several();
      default -> throw new IllegalArgumentException(args[0]);
    }
  }

  /** Two children seize two locks in opposite orders, so their parent's barrier never opens. */
  private static void hang() throws InterruptedException {
    if (Ppl.index() == 0) {
      Ppl.spawn(2);
    } else {
      Ppl.createSpinLock(Ppl.index() == 1 ? "left" : "right").seize();
      Ppl.createBarrier("both", 2).await();
      Ppl.createSpinLock(Ppl.index() == 1 ? "right" : "left").seize();
    }
    Ppl.createBarrier("done", 3).await();
  }

  /** Has one of every kind, most with a thread asleep at it. */
  private static void createEveryKind() throws InterruptedException {
    CountingSemaphore permits = Ppl.createSemaphore("permits", 1);
    permits.hold();
    WorkQueue jobs = Ppl.createWorkQueue("jobs");
    jobs.insert(1);
    jobs.insert(2);
    jobs.claim();
    Gate gate = Ppl.createGate("gate", 2, 1, Gate.Mode.ONCE_EACH);
    gate.post();
    Ppl.createMailbox("full", 1024).send(new byte[3]);
    Ppl.createEvent("triggered").trigger();
    Ppl.createSharedMemory("grid", 2048);
    Ppl.createZone("heap", ZoneOptions.firstFit()).allocate(64);
    Ppl.createSpinLock(null).seize();
    Ppl.createBarrier("gone").delete();
    Job[] waits = {
      permits::decrement,
      gate::await,
      Ppl.createMailbox("empty", 1024)::receive,
      Ppl.createWorkQueue("idle")::remove,
      Ppl.createEvent(AWKWARD)::await,
      Ppl.createBarrier("alone", 2)::await
    };
    for (Job wait : waits) {
      new Thread(wait).start();
    }
  }

  /** Takes two locks in one order, and makes and deletes elements, for ever. */
  private static void churn() {
    SpinLock outer = Ppl.createSpinLock("outer");
    SpinLock inner = Ppl.createSpinLock("inner");
    Job work =
        () -> {
          for (long round = 0; ; round++) {
            outer.seize();
            inner.seize();
            Ppl.createMailbox("box " + round, 64).delete();
            inner.release();
            outer.release();
          }
        };
    new Thread(work).start();
    new Thread(work).start();
  }

  /** Ends when its one child has ended, which waits for a trigger that never comes. */
  private static void family() throws InterruptedException {
    if (Ppl.index() == 0) {
      Participant child = Ppl.spawn(1).get(0);
      child.waitFor();
    } else {
      Ppl.createEvent("hello").trigger(7);
      Ppl.createEvent("never").await();
    }
  }

  private static void pool() throws Exception {
    try (ProcessPool pool = Ppl.createPool(2)) {
      pool.submit((Task<Integer>) () -> 1).get();
      for (int i = 0; i < 2; i++) {
        pool.submit((Task<Integer>) () -> 2).get();
      }
      pool.map(List.of(1, 2, 3), item -> item);
      pool.loop(0, 40).chunk(10).sum(index -> index);
    }
  }

  /** Has a task and a loop that wait to be released, and three more tasks behind them. */
  private static void stuckPool() throws Exception {
    ProcessPool pool = Ppl.createPool(2);
    CountingSemaphore released = Ppl.createSemaphore("released", 2, 0);
    pool.call(() -> new byte[1 << 20]).get();
    var unused = pool.run(() -> released.decrement());
    Job loop = () -> pool.loop(0, 1).forEach(only -> released.decrement());
    new Thread(loop).start();
    while (pool.read().busy() < 2) {
      Thread.sleep(1);
    }
    for (int i = 0; i < 3; i++) {
      unused = pool.run(() -> {});
    }
    Ppl.createEvent("never").await();
  }

  /** Of each pair of semaphores, two threads hold one and wait for the other. */
  private static void holdInOppositeOrders() {
    // With a permit to spare, even if it is not free now, a third party can end the wait.
    for (int maximum : new int[] {1, 2}) {
      for (int side : new int[] {0, 1}) {
        Job work =
            () -> {
              Ppl.createSemaphore(maximum + "/" + side, maximum, 1).hold();
              Ppl.createBarrier("both " + maximum, 2).await();
              Ppl.createSemaphore(maximum + "/" + (1 - side), maximum, 1).hold();
            };
        new Thread(work).start();
      }
    }
  }

  private static void flood() {
    for (int i = 0; i < 100; i++) {
      Ppl.createEvent("flood").trigger();
    }
  }

  private static void several() throws InterruptedException {
    Ppl.createSharedMemory("everyone's", 8, MemoryOptions.defaults().global()).close();
    try (Application other = Ppl.open(ApplicationOptions.named("other"))) {
      other.createEvent("theirs").trigger();
    }
    Ppl.createEvent("ours").trigger();
  }

  /** Returns the stack frame of the one line of this file that holds a text. */
  static String frame(String method, String text) throws IOException {
    List<String> lines = Files.readAllLines(Path.of("src/test/java/dev/ppl/cli/Programs.java"));
    int line = 1 + (int) lines.stream().takeWhile(each -> !each.contains(text)).count();
    return Programs.class.getName() + "." + method + "(Programs.java:" + line + ")";
  }
}
