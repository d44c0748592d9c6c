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

/** A wait whose interrupt races a release loses neither what was given nor the interrupt. */
@Outcome(id = "succeeded and pending, 0 left", expect = ACCEPTABLE, desc = "The release won")
@Outcome(id = "interrupted, 1 left", expect = ACCEPTABLE, desc = "The interrupt won")
@Outcome(expect = FORBIDDEN, desc = "Lost or doubled")
public final class InterruptRace {
  private final Exchange exchange;
  private final Interruption interruption = new Interruption();
  private String taken = "";

  InterruptRace(Exchange exchange) {
    this.exchange = exchange;
  }

  void take() {
    taken = interruption.await(exchange.takeLeft());
  }

  void give() {
    interruption.interruptAround(exchange.give());
  }

  String outcome() {
    return taken + ", " + exchange.finish();
  }

  @JCStressTest
  @JCStressMeta(InterruptRace.class)
  @State
  public static class OfSemaphore {
    private final InterruptRace race = new InterruptRace(Exchange.semaphore());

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
  @JCStressMeta(InterruptRace.class)
  @State
  public static class OfEvent {
    private final InterruptRace race = new InterruptRace(Exchange.event());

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
  @JCStressMeta(InterruptRace.class)
  @State
  public static class OfGate {
    private final InterruptRace race = new InterruptRace(Exchange.gate());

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
  @JCStressMeta(InterruptRace.class)
  @State
  public static class OfWorkQueue {
    private final InterruptRace race = new InterruptRace(Exchange.workQueue());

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
  @JCStressMeta(InterruptRace.class)
  @State
  public static class OfMailbox {
    private final InterruptRace race = new InterruptRace(Exchange.mailbox());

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
