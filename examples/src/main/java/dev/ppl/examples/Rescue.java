package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.Exit;
import dev.ppl.Ppl;

/**
 * After Example 6-1 of the PPL$ manual: a child dies on its way to a barrier, and its parent's
 * handler lowers the quorum, so that the parent's wait ends.
 */
public final class Rescue {
  private Rescue() {}

  public static void main(String[] args) throws InterruptedException {
    Barrier barrier = Ppl.createBarrier("barrier", 2);
    if (Ppl.index() != 0) {
      System.out.println("child: dying before the barrier");
      Runtime.getRuntime().halt(3); // no shutdown hook runs, as in a crash
    }
    Ppl.abnormalExit().enableSignal(0, signal -> excuse(signal.parameter(), barrier));
    Ppl.spawn(1);
    barrier.await(); // the handler runs here, and then the wait goes on
    System.out.println("parent: past the barrier, whose quorum is " + barrier.read().quorum());
  }

  private static void excuse(Exit exit, Barrier barrier) {
    System.out.println("parent: child " + exit.index() + " " + exit.cause() + "; not waiting");
    barrier.adjustQuorum(-1);
  }
}
