package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.until;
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
  private static BlockingQueue<String> turnedBy(int words, CrashRun scene)
      throws InterruptedException {
    BlockingQueue<String> mailbox = mailbox(scene.survivor());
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
        scene -> {
          BlockingQueue<String> ours = turnedBy(words, scene);
          BlockingQueue<String> theirs = mailbox(scene.victim());
          ours.put("early");
          scene.crash(() -> theirs.put(LONGEST));
          ours.put("late");
          scene.allOrNothing(
              drain(ours), List.of("early", "late"), List.of("early", LONGEST, "late"));
        });
  }

  @Test
  void aSenderThatRepairsADeadSendersTailMayDieToo() throws Exception {
    points.atEach(
        scene -> {
          BlockingQueue<String> ours = turnedBy(9, scene);
          BlockingQueue<String> theirs = mailbox(scene.victim());
          // Ends with a sender that died right after publishing its message.
          for (int steps = 0; ours.peek() == null; steps++) {
            SimulatedParticipant earlier = new SimulatedParticipant(true);
            BlockingQueue<String> sender = mailbox(earlier.join(scene.options()));
            earlier.platform.life.dieAfter(steps, () -> sender.put("first"));
            earlier.bury();
            scene.survivor().recoverDead();
          }
          scene.crash(() -> theirs.put(LONGEST));
          scene.allOrNothing(drain(ours), List.of("first"), List.of("first", LONGEST));
        });
  }

  @Test
  void aSleepingReceiverWakesForAMessageThatWasSent() throws Exception {
    points.atEach(
        scene -> {
          BlockingQueue<String> ours = turnedBy(8, scene);
          BlockingQueue<String> theirs = mailbox(scene.victim());
          Call<String> receiver = scene.sleeper(ours::take);
          scene.crash(() -> theirs.put(LONGEST));
          until(ours::isEmpty);
          ours.put("late");
          scene.allOrNothing(receiver.result(), "late", LONGEST);
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 8})
  void aSleepingSenderWakesForRoomThatWasMade(int words) throws Exception {
    points.atEach(
        scene -> {
          BlockingQueue<String> ours = turnedBy(words, scene);
          BlockingQueue<String> theirs = mailbox(scene.victim());
          ours.put(LONGEST);
          ours.put(LONGEST.replace('0', '-'));
          Call<Void> sender = scene.blocked(() -> ours.put("late"));
          scene.crash(theirs::take);
          if (!scene.allOrNothing(ours.element().charAt(0), '0', '-')) {
            ours.take();
          }
          sender.result();
          assertThat(drain(ours)).containsExactly(LONGEST.replace('0', '-'), "late");
        });
  }

  @Test
  void aSenderThatWaitsAtAFullMailboxSendsAllOrNothing() throws Exception {
    points.atEach(
        scene -> {
          BlockingQueue<String> ours = turnedBy(9, scene);
          BlockingQueue<String> theirs = mailbox(scene.victim());
          ours.put(LONGEST);
          ours.put(LONGEST);
          scene.crash(() -> theirs.put("over the wrap point"), ours::take);
          scene.allOrNothing(
              drain(ours), List.of(LONGEST), List.of(LONGEST, "over the wrap point"));
        });
  }

  @Test
  void aReceiverThatWaitsTakesOneMessageOrNone() throws Exception {
    points.atEach(
        scene -> {
          BlockingQueue<String> ours = mailbox(scene.survivor());
          scene.crash(
              mailbox(scene.victim())::take,
              () -> {
                ours.put("one");
                ours.put("two");
              });
          scene.allOrNothing(drain(ours), List.of("one", "two"), List.of("two"));
        });
  }

  @Test
  void lookingAndGivingUpChangeNothing() throws Exception {
    points.atEach(
        scene -> {
          BlockingQueue<String> ours = mailbox(scene.survivor());
          BlockingQueue<String> theirs = mailbox(scene.victim());
          ours.put(LONGEST);
          ours.put(LONGEST);
          scene.crash(
              () -> {
                assertThat(theirs.size()).isEqualTo(2);
                assertThat(theirs.peek()).isEqualTo(LONGEST);
                Interrupted.in(() -> theirs.put("no room"));
              },
              Interrupted.cue(scene));
          assertThat(drain(ours)).containsExactly(LONGEST, LONGEST);
          scene.survivor().createMailbox("m", CAPACITY).delete();
        });
  }
}
