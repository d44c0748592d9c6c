package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.until;
import static java.util.Collections.nCopies;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.core.testing.Call;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MailboxCrashTest {
  private static final int CAPACITY = 64;
  private static final String LONGEST = "0123456789abcdefghijklmnopqrstuv";

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static BlockingQueue<String> mailbox(Application application) {
    return application.createMailbox("m", CAPACITY).asQueue(Codec.utf8());
  }

  /** Returns an empty mailbox whose next message begins so many words into its ring of 11. */
  private static BlockingQueue<String> turnedBy(int words, CrashRun run)
      throws InterruptedException {
    BlockingQueue<String> mailbox = mailbox(run.survivor());
    for (int i = 0; i < words; i++) {
      mailbox.put("");
      mailbox.take();
    }
    return mailbox;
  }

  /** Takes every message, and checks that all the capacity is back. */
  private static List<String> drain(BlockingQueue<String> mailbox) {
    List<String> messages = new ArrayList<>();
    mailbox.drainTo(messages);
    assertThat(List.of(mailbox.offer(LONGEST), mailbox.offer(LONGEST))).containsOnly(true);
    assertThat(List.of(mailbox.remove(), mailbox.remove())).containsOnly(LONGEST);
    return messages;
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 4, 6, 8})
  void aMessageIsSentWholeOrNotAtAllWhereverItWraps(int words) throws Exception {
    points.atEach(
        run -> {
          BlockingQueue<String> ours = turnedBy(words, run);
          BlockingQueue<String> theirs = mailbox(run.victim());
          ours.put("early");
          run.crash(() -> theirs.put(LONGEST));
          ours.put("late");
          run.allOrNothing(
              drain(ours), List.of("early", "late"), List.of("early", LONGEST, "late"));
        });
  }

  /** The victim's message ends at 1,128, and the oldest begins just past the 2 KiB that follow. */
  @Test
  void aSenderThatPrefetchesLeavesTheOldestMessageAlone() throws Exception {
    String text = "x".repeat(120);
    points.atEach(
        run -> {
          BlockingQueue<String> ours =
              run.survivor().createMailbox("m", 8192).asQueue(Codec.utf8());
          BlockingQueue<String> theirs =
              run.victim().createMailbox("m", 8192).asQueue(Codec.utf8());
          for (int i = 0; i < 72; i++) {
            ours.put(text);
            if (i < 25) {
              ours.take();
            }
          }
          run.crash(() -> theirs.put(text));
          ours.put(text);
          List<String> messages = new ArrayList<>();
          ours.drainTo(messages);
          run.allOrNothing(messages, nCopies(48, text), nCopies(49, text));
        });
  }

  @Test
  void aSenderThatRepairsADeadSendersTailMayDieToo() throws Exception {
    points.atEach(
        run -> {
          BlockingQueue<String> ours = turnedBy(9, run);
          BlockingQueue<String> theirs = mailbox(run.victim());
          // Ends with a sender that died right after publishing its message.
          for (int steps = 0; ours.peek() == null; steps++) {
            SimulatedParticipant earlier = new SimulatedParticipant(true);
            BlockingQueue<String> sender = mailbox(earlier.join(run.options()));
            earlier.platform.process.dieAfter(steps, () -> sender.put("first"));
            earlier.dispose();
            run.survivor().recoverDead();
          }
          run.crash(() -> theirs.put(LONGEST));
          run.allOrNothing(drain(ours), List.of("first"), List.of("first", LONGEST));
        });
  }

  @Test
  void aSleepingReceiverWakesForAMessageThatWasSent() throws Exception {
    points.atEach(
        run -> {
          BlockingQueue<String> ours = turnedBy(8, run);
          BlockingQueue<String> theirs = mailbox(run.victim());
          Call<String> receiver = run.sleeper(ours::take);
          run.crash(() -> theirs.put(LONGEST));
          until(ours::isEmpty);
          ours.put("late");
          run.allOrNothing(receiver.result(), "late", LONGEST);
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 8})
  void aSleepingSenderWakesForRoomThatWasMade(int words) throws Exception {
    points.atEach(
        run -> {
          BlockingQueue<String> ours = turnedBy(words, run);
          BlockingQueue<String> theirs = mailbox(run.victim());
          ours.put(LONGEST);
          ours.put(LONGEST.replace('0', '-'));
          Call<Void> sender = run.blocked(() -> ours.put("late"));
          run.crash(theirs::take);
          if (!run.allOrNothing(ours.element().charAt(0), '0', '-')) {
            ours.take();
          }
          sender.result();
          assertThat(drain(ours)).containsExactly(LONGEST.replace('0', '-'), "late");
        });
  }

  @Test
  void aSenderThatWaitsAtAFullMailboxSendsAllOrNothing() throws Exception {
    points.atEach(
        run -> {
          BlockingQueue<String> ours = turnedBy(9, run);
          BlockingQueue<String> theirs = mailbox(run.victim());
          ours.put(LONGEST);
          ours.put(LONGEST);
          run.crash(() -> theirs.put("over the wrap point"), ours::take);
          run.allOrNothing(drain(ours), List.of(LONGEST), List.of(LONGEST, "over the wrap point"));
        });
  }

  @Test
  void aReceiverThatWaitsTakesOneMessageOrNone() throws Exception {
    points.atEach(
        run -> {
          BlockingQueue<String> ours = mailbox(run.survivor());
          run.crash(
              mailbox(run.victim())::take,
              () -> {
                ours.put("one");
                ours.put("two");
              });
          run.allOrNothing(drain(ours), List.of("one", "two"), List.of("two"));
        });
  }

  @Test
  void lookingAndGivingUpChangeNothing() throws Exception {
    points.atEach(
        run -> {
          BlockingQueue<String> ours = mailbox(run.survivor());
          BlockingQueue<String> theirs = mailbox(run.victim());
          ours.put(LONGEST);
          ours.put(LONGEST);
          run.crash(
              () -> {
                assertThat(theirs.size()).isEqualTo(2);
                assertThat(theirs.peek()).isEqualTo(LONGEST);
                Interrupted.in(() -> theirs.put("no room"));
              },
              Interrupted.onSleep(run));
          assertThat(drain(ours)).containsExactly(LONGEST, LONGEST);
          run.survivor().createMailbox("m", CAPACITY).delete();
        });
  }
}
