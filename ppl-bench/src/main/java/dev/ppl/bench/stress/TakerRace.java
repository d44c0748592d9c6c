package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import java.time.Duration;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** Of two who try for one thing, one gets it. */
@Outcome(id = "succeeded, timed out, 0 left", expect = ACCEPTABLE, desc = "The left won")
@Outcome(id = "timed out, succeeded, 0 left", expect = ACCEPTABLE, desc = "The right won")
@Outcome(expect = FORBIDDEN, desc = "Both got it, or neither")
public final class TakerRace {
  private final Exchange exchange;
  private String left = "";
  private String right = "";

  TakerRace(Exchange exchange) {
    this.exchange = exchange;
    exchange.give().run();
  }

  void takeLeft() {
    left = BoundedWaits.within(Duration.ZERO, exchange.takeLeft());
  }

  void takeRight() {
    right = BoundedWaits.within(Duration.ZERO, exchange.takeRight());
  }

  String outcome() {
    return left + ", " + right + ", " + exchange.finish();
  }

  @JCStressTest
  @JCStressMeta(TakerRace.class)
  @State
  public static class OfSemaphore {
    private final TakerRace race = new TakerRace(Exchange.semaphore());

    @Actor
    public void left() {
      race.takeLeft();
    }

    @Actor
    public void right() {
      race.takeRight();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(TakerRace.class)
  @State
  public static class OfEvent {
    private final TakerRace race = new TakerRace(Exchange.event());

    @Actor
    public void left() {
      race.takeLeft();
    }

    @Actor
    public void right() {
      race.takeRight();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(TakerRace.class)
  @State
  public static class OfGate {
    private final TakerRace race = new TakerRace(Exchange.gate());

    @Actor
    public void left() {
      race.takeLeft();
    }

    @Actor
    public void right() {
      race.takeRight();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(TakerRace.class)
  @State
  public static class OfWorkQueue {
    private final TakerRace race = new TakerRace(Exchange.workQueue());

    @Actor
    public void left() {
      race.takeLeft();
    }

    @Actor
    public void right() {
      race.takeRight();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(TakerRace.class)
  @State
  public static class OfMailbox {
    private final TakerRace race = new TakerRace(Exchange.mailbox());

    @Actor
    public void left() {
      race.takeLeft();
    }

    @Actor
    public void right() {
      race.takeRight();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }
}
