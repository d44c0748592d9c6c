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

/** A wait whose time-out races a release either gets what was given, or leaves it. */
@Outcome(id = "succeeded, 0 left", expect = ACCEPTABLE, desc = "The release won")
@Outcome(id = "timed out, 1 left", expect = ACCEPTABLE, desc = "The time-out won")
@Outcome(expect = FORBIDDEN, desc = "Lost or doubled")
public final class TimeoutRace {
  private final Exchange exchange;
  private String taken = "";

  TimeoutRace(Exchange exchange) {
    this.exchange = exchange;
  }

  void take() {
    taken = BoundedWaits.briefly(exchange.takeLeft());
  }

  void give() {
    BoundedWaits.stagger();
    exchange.give().run();
  }

  String outcome() {
    return taken + ", " + exchange.finish();
  }

  @JCStressTest
  @JCStressMeta(TimeoutRace.class)
  @State
  public static class OfSemaphore {
    private final TimeoutRace race = new TimeoutRace(Exchange.semaphore());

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
  @JCStressMeta(TimeoutRace.class)
  @State
  public static class OfEvent {
    private final TimeoutRace race = new TimeoutRace(Exchange.event());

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
  @JCStressMeta(TimeoutRace.class)
  @State
  public static class OfGate {
    private final TimeoutRace race = new TimeoutRace(Exchange.gate());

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
  @JCStressMeta(TimeoutRace.class)
  @State
  public static class OfWorkQueue {
    private final TimeoutRace race = new TimeoutRace(Exchange.workQueue());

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
  @JCStressMeta(TimeoutRace.class)
  @State
  public static class OfMailbox {
    private final TimeoutRace race = new TimeoutRace(Exchange.mailbox());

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
