package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** A waiter is woken at whatever stage of its wait, and sees the plain write before the release. */
@Outcome(
    id = "succeeded, saw 1, 0 left",
    expect = ACCEPTABLE,
    desc = "Woken, and the write is visible")
@Outcome(expect = FORBIDDEN, desc = "A lost wake-up, write or value")
public final class WakeUp {
  private final Exchange exchange;
  private final SharedWords words = new SharedWords();
  private String taken = "";

  WakeUp(Exchange exchange) {
    this.exchange = exchange;
  }

  void take() {
    taken =
        BoundedWaits.untilWoken(exchange.takeLeft()) + ", saw " + SharedWords.LEFT.getLong(words.x);
  }

  void give() {
    BoundedWaits.stagger();
    SharedWords.RIGHT.setLong(words.x, 1);
    exchange.give().run();
  }

  String outcome() {
    return taken + ", " + exchange.finish();
  }

  @JCStressTest
  @JCStressMeta(WakeUp.class)
  @State
  public static class OfSemaphore {
    private final WakeUp race = new WakeUp(Exchange.semaphore());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.give();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(WakeUp.class)
  @State
  public static class OfEvent {
    private final WakeUp race = new WakeUp(Exchange.event());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.give();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(WakeUp.class)
  @State
  public static class OfGate {
    private final WakeUp race = new WakeUp(Exchange.gate());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.give();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(WakeUp.class)
  @State
  public static class OfWorkQueue {
    private final WakeUp race = new WakeUp(Exchange.workQueue());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.give();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(WakeUp.class)
  @State
  public static class OfMailbox {
    private final WakeUp race = new WakeUp(Exchange.mailbox());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.give();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(WakeUp.class)
  @State
  public static class OfBarrier {
    private final WakeUp race = new WakeUp(Exchange.barrier());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.give();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }
}
