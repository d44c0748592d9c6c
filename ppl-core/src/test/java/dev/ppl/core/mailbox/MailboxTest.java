package dev.ppl.core.mailbox;

import static dev.ppl.core.testing.Await.LIMIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.Mailbox;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.DataFileAccess;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Region;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class MailboxTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  private static byte[] message(int sender, int number) {
    byte[] message = new byte[8 + number % 41];
    Arrays.fill(message, (byte) number);
    ByteBuffer.wrap(message).putInt(sender).putInt(number);
    return message;
  }

  @Test
  void eachSendersMessagesArriveWholeAndInOrderThroughASmallRingBuffer() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 201);
    Peer.Script send =
        joined -> {
          for (int number = 0; number < 10_000; number++) {
            mailbox.send(message(joined.index(), number));
          }
        };
    sandbox.peer(send);
    sandbox.peer(send);
    assertThat(app.abnormalExit().occurred()).isFalse();
    int[] next = new int[3];
    for (int i = 0; i < 20_000; i++) {
      byte[] received = mailbox.receive();
      int sender = ByteBuffer.wrap(received).getInt();
      assertThat(received).isEqualTo(message(sender, next[sender]++));
    }
    assertThat(mailbox.tryReceive(Duration.ZERO)).isEmpty();
  }

  /** A receiver that catches up falls behind on purpose, which must not outlast a burst. */
  @Test
  void burstsOfEveryLengthArriveWholeWithNothingSentAfterThem() throws Exception {
    Mailbox stream = app.createMailbox("stream", 1 << 16);
    Mailbox receipts = app.createMailbox("receipts", 16);
    sandbox.peer(
        joined -> {
          for (int burst = 1; burst < 5_000; burst += 1 + burst / 20) {
            for (int number = 0; number < burst; number++) {
              stream.send(message(burst, number));
            }
            receipts.receive();
          }
        });
    for (int burst = 1; burst < 5_000; burst += 1 + burst / 20) {
      for (int number = 0; number < burst; number++) {
        assertThat(Arrays.equals(stream.receive(), message(burst, number))).isTrue();
      }
      assertThat(stream.tryReceive(Duration.ZERO)).isEmpty();
      receipts.send(new byte[0]);
    }
  }

  @Test
  void manyReceiversGetEachMessageOnce() throws Exception {
    BlockingQueue<String> queue = app.createMailbox("m", 256).asQueue(Codec.utf8());
    List<Call<List<String>>> receivers = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      BlockingQueue<String> theirs = sandbox.open().createMailbox("m", 256).asQueue(Codec.utf8());
      receivers.add(
          Call.of(
              () -> {
                List<String> got = new ArrayList<>();
                for (String text = theirs.take(); !text.isEmpty(); text = theirs.take()) {
                  got.add(text);
                }
                return got;
              }));
    }
    for (int i = 0; i < 5_003; i++) {
      queue.put(i < 5_000 ? "é" + i : "");
    }
    List<String> all = new ArrayList<>();
    for (Call<List<String>> receiver : receivers) {
      all.addAll(receiver.result());
    }
    assertThat(all).hasSize(5_000).doesNotHaveDuplicates();
  }

  /** Each poll that tried it would wait out the paused receiver's grace period. */
  @Test
  void pollsOfAnEmptyMailboxStopTryingTheLatchOfAPausedReceiver() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 100);
    for (int i = 0; i < 5; i++) {
      mailbox.send(new byte[1]);
      mailbox.receive();
    }
    Region file = DataFileAccess.map(app, mailbox);
    int latch = MailboxLayout.RECEIVE_LATCH * Long.BYTES;
    Application paused = sandbox.open();
    long held = 1L << Integer.SIZE | (paused.index() + 1);
    file.setLongVolatile(latch, held);
    assertThat(mailbox.tryReceive(Duration.ZERO)).isEmpty();

    paused.close(); // A poll that tries the latch now takes it over, and leaves it free.
    assertThat(mailbox.tryReceive(Duration.ZERO)).isEmpty();
    assertThat(file.compareAndSetLong(latch, held, 0)).isTrue();
    file.retire();
  }

  @Test
  void aMessageOverHalfTheCapacityIsRefused() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 100);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> mailbox.send(new byte[51]))
        .withMessageContainingAll("51", "100");
    assertThatIllegalArgumentException().isThrownBy(() -> app.createMailbox("n", 0));
    mailbox.send(new byte[50]);
    assertThat(mailbox.receive()).hasSize(50);
    assertThat(app.createMailbox("m", 200).capacity()).isEqualTo(100);
  }

  @Test
  void buffersAdvanceAndAMessageThatDoesNotFitStays() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 100);
    ByteBuffer out = ByteBuffer.wrap(new byte[] {1, 2, 3, 4}).position(1);
    mailbox.send(out);
    assertThat(out.hasRemaining()).isFalse();
    assertThatIllegalArgumentException().isThrownBy(() -> mailbox.receive(ByteBuffer.allocate(2)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> mailbox.receive(ByteBuffer.allocate(9).asReadOnlyBuffer()));
    ByteBuffer in = ByteBuffer.allocateDirect(9).position(2);
    assertThat(mailbox.receive(in)).isEqualTo(3);
    assertThat(in.flip().position(2)).isEqualTo(ByteBuffer.wrap(new byte[] {2, 3, 4}));
  }

  @Test
  void aSenderKilledAtAFullMailboxLeavesWholeMessagesAndAllTheCapacity() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 1 << 20);
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer =
        sandbox.peer(
            joined -> {
              byte[] message = new byte[300_001];
              for (int number = 0; ; number++) {
                Arrays.fill(message, (byte) number);
                mailbox.send(message);
              }
            });
    int number = 0;
    for (Optional<byte[]> next = mailbox.tryReceive(LIMIT); next.isPresent(); number++) {
      byte[] expected = new byte[300_001];
      Arrays.fill(expected, (byte) number);
      assertThat(Arrays.equals(next.get(), expected)).isTrue();
      if (number == 20) {
        peer.kill();
      }
      next = mailbox.tryReceive(number < 20 ? LIMIT : Duration.ZERO);
    }
    assertThat(mailbox.trySend(new byte[1 << 19], LIMIT)).isTrue();
    assertThat(mailbox.trySend(new byte[1 << 19], Duration.ZERO)).isTrue();
  }

  /** In a quick exchange, a receiver holds the latch for most of the time that it waits. */
  @Test
  void aReceiverKilledInAnExchangeLeavesTheMailboxToTheNext() throws Exception {
    Mailbox requests = app.createMailbox("requests", 1_000);
    Mailbox replies = app.createMailbox("replies", 1_000);
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer server =
        sandbox.peer(
            joined -> {
              while (true) {
                replies.send(requests.receive());
              }
            });
    CountDownLatch warm = new CountDownLatch(5_000);
    AtomicBoolean killed = new AtomicBoolean();
    Call<Integer> client =
        Call.of(
            () -> {
              for (int number = 0; ; number++) {
                requests.send(message(0, number));
                Optional<byte[]> reply;
                do {
                  reply = replies.tryReceive(Duration.ofMillis(10));
                } while (reply.isEmpty() && !killed.get());
                if (reply.isEmpty()) {
                  return number;
                }
                assertThat(Arrays.equals(reply.get(), message(0, number))).isTrue();
                warm.countDown();
              }
            });
    assertThat(warm.await(LIMIT.toMillis(), TimeUnit.MILLISECONDS)).isTrue();
    server.kill();
    killed.set(true);

    byte[] unanswered = message(0, client.result());
    requests.send(message(1, 0));
    byte[] first = requests.tryReceive(LIMIT).orElseThrow();
    byte[] next = Arrays.equals(first, unanswered) ? requests.receive() : first;
    assertThat(next).isEqualTo(message(1, 0));
  }

  @Test
  void deletingRemovesItsFile() {
    Mailbox mailbox = app.createMailbox("m", 100);
    assertThat(sandbox.files()).hasSize(2);
    mailbox.delete();
    assertThat(sandbox.files()).hasSize(1);
  }

  @Test
  void aSendersStoresAheadOfTheTailTouchNoMessageAtAnyLevel() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 5_000);
    Random random = new Random(1);
    int sent = 0;
    for (int received = 0; received < 20_000; ) {
      for (int left = random.nextInt(200);
          left > 0 && mailbox.trySend(message(-1, sent), Duration.ZERO);
          left--) {
        sent++;
      }
      for (int left = random.nextInt(200); left > 0 && received < sent; left--) {
        assertThat(mailbox.tryReceive(Duration.ZERO)).contains(message(-1, received++));
      }
    }
  }
}
