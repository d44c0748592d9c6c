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

/** The races of a mailbox's calls that have no fence until the other side polls. */
public final class MailboxRaces {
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
    /** A new mailbox costs far more than a race, so each state runs many. */
    private static final int ROUNDS = 64;

    private final Mailbox left = Sides.LEFT.createMailbox(null, 4096);
    private final Mailbox right = Sides.right(left, Mailbox.class);
    private final SharedWords words = new SharedWords();
    private final boolean[] sawMessage = new boolean[ROUNDS + 1];
    private final boolean[] sawFlag = new boolean[ROUNDS + 1];
    private volatile int leftRound;
    private volatile int rightRound;

    @Actor
    public void left() {
      ByteBuffer into = ByteBuffer.allocate(128);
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
      ByteBuffer message = ByteBuffer.allocate(128);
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
}
