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

/** A deletion that races a wait is refused, or fails the wait. It never strands the waiter. */
@Outcome(id = "NO_SUCH_ELEMENT, done", expect = ACCEPTABLE, desc = "The deletion won")
@Outcome(id = "succeeded, ELEMENT_IN_USE, 0 left", expect = ACCEPTABLE, desc = "The waiter won")
@Outcome(expect = FORBIDDEN, desc = "A waiter was stranded, or succeeded without a release")
public final class DeleteRace {
  private final Exchange exchange;
  private String taken = "";
  private String deletion = "";

  DeleteRace(Exchange exchange) {
    this.exchange = exchange;
  }

  void take() {
    taken = BoundedWaits.untilWoken(exchange.takeLeft());
  }

  void deleteOrGive() {
    BoundedWaits.stagger();
    deletion = Sides.statusOf(exchange.element()::delete);
    if (!deletion.equals("done")) {
      exchange.give().run();
    }
  }

  String outcome() {
    return taken + ", " + deletion + (deletion.equals("done") ? "" : ", " + exchange.finish());
  }

  @JCStressTest
  @JCStressMeta(DeleteRace.class)
  @State
  public static class OfSemaphore {
    private final DeleteRace race = new DeleteRace(Exchange.semaphore());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.deleteOrGive();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(DeleteRace.class)
  @State
  public static class OfEvent {
    private final DeleteRace race = new DeleteRace(Exchange.event());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.deleteOrGive();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(DeleteRace.class)
  @State
  public static class OfGate {
    private final DeleteRace race = new DeleteRace(Exchange.gate());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.deleteOrGive();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(DeleteRace.class)
  @State
  public static class OfWorkQueue {
    private final DeleteRace race = new DeleteRace(Exchange.workQueue());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.deleteOrGive();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(DeleteRace.class)
  @State
  public static class OfMailbox {
    private final DeleteRace race = new DeleteRace(Exchange.mailbox());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.deleteOrGive();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }

  @JCStressTest
  @JCStressMeta(DeleteRace.class)
  @State
  public static class OfBarrier {
    private final DeleteRace race = new DeleteRace(Exchange.barrier());

    @Actor
    public void left() {
      race.take();
    }

    @Actor
    public void right() {
      race.deleteOrGive();
    }

    @Arbiter
    public void judge(L_Result result) {
      result.r1 = race.outcome();
    }
  }
}
