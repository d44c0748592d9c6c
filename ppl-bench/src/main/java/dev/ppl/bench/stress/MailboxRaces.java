package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.Mailbox;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** The races of a mailbox's calls that have no fence until the other side polls. */
public final class MailboxRaces {
  /** A new mailbox costs far more than a race, so each state runs many. */
  private static final int ROUNDS = 64;

  /** Several cache lines, so that a send's stores stay buffered for longer. */
  private static final int MESSAGE = 128;

  private MailboxRaces() {}

  /**
   * The right sends and then reads a flag; the left sets the flag and then polls. One of them must
   * see the other, as when a consumer goes idle and a producer decides whether to start it again.
   */
  @JCStressTest
  @Outcome(id = "0", expect = ACCEPTABLE, desc = "One saw the other each time")
  @Outcome(expect = FORBIDDEN, desc = "A poll missed a send that had returned")
  @State
  public static class PollAfterSend {
    private final Mailbox left = Sides.LEFT.createMailbox(null, 4096);
    private final Mailbox right = Sides.right(left, Mailbox.class);
    private final SharedWords words = new SharedWords();
    private final boolean[] sawMessage = new boolean[ROUNDS + 1];
    private final boolean[] sawFlag = new boolean[ROUNDS + 1];
    private volatile int leftRound;
    private volatile int rightRound;

    @Actor
    public void left() {
      ByteBuffer into = ByteBuffer.allocate(MESSAGE);
      try {
        for (int round = 1; round <= ROUNDS; round++) {
          leftRound = round;
          while (rightRound < round) {
            Thread.onSpinWait();
          }
          for (int spins = round % 8; spins > 0; spins--) {
            Thread.onSpinWait();
          }
          SharedWords.LEFT.setLongVolatile(words.x, round);
          sawMessage[round] = left.tryReceive(into.clear(), Duration.ZERO) >= 0;
          if (!sawMessage[round]) {
            left.receive(into);
          }
        }
      } catch (InterruptedException e) {
        throw new AssertionError("nothing interrupts the actors", e);
      }
    }

    @Actor
    public void right() {
      ByteBuffer message = ByteBuffer.allocate(MESSAGE);
      try {
        for (int round = 1; round <= ROUNDS; round++) {
          rightRound = round;
          while (leftRound < round) {
            Thread.onSpinWait();
          }
          right.send(message.clear());
          sawFlag[round] = SharedWords.RIGHT.getLongVolatile(words.x) >= round;
        }
      } catch (InterruptedException e) {
        throw new AssertionError("nothing interrupts the actors", e);
      }
    }

    @Arbiter
    public void judge(I_Result result) {
      for (int round = 1; round <= ROUNDS; round++) {
        if (!sawMessage[round] && !sawFlag[round]) {
          result.r1++;
        }
      }
      right.delete();
    }
  }

  /** The right sends at some stage of the left's untimed wait, and waits until that has ended. */
  @JCStressTest
  @Outcome(id = BoundedWaits.SUCCEEDED, expect = ACCEPTABLE, desc = "Woken each time")
  @Outcome(expect = FORBIDDEN, desc = "A lost wake-up")
  @State
  public static class SleepDuringSend {
    private final Mailbox left = Sides.LEFT.createMailbox(null, 16_384);
    private final Mailbox right = Sides.right(left, Mailbox.class);
    private volatile int received;

    @Actor
    public void left() {
      ByteBuffer into = ByteBuffer.allocate(MESSAGE);
      try {
        for (int round = 1; round <= ROUNDS; round++) {
          left.receive(into.clear());
          received = round;
        }
      } catch (InterruptedException e) {
        throw new AssertionError("nothing interrupts the actors", e);
      }
    }

    @Actor
    public void right(L_Result result) {
      ByteBuffer message = ByteBuffer.allocate(MESSAGE);
      result.r1 = BoundedWaits.SUCCEEDED;
      try {
        // The extra message frees a left that has missed the last one.
        for (int round = 1; round <= ROUNDS + 1; round++) {
          BoundedWaits.stagger();
          right.send(message.clear());
          int sent = Math.min(round, ROUNDS);
          String outcome = BoundedWaits.untilWoken(timeout -> isReceived(sent, timeout));
          if (!outcome.equals(BoundedWaits.SUCCEEDED)) {
            result.r1 = outcome;
          }
        }
      } catch (InterruptedException e) {
        throw new AssertionError("nothing interrupts the actors", e);
      }
    }

    private boolean isReceived(int round, Duration timeout) {
      long start = System.nanoTime();
      while (received < round && System.nanoTime() - start < timeout.toNanos()) {
        Thread.onSpinWait();
      }
      return received >= round;
    }

    @Arbiter
    public void delete() {
      right.delete();
    }
  }
}
