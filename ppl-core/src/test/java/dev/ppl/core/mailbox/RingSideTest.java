package dev.ppl.core.mailbox;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.Mailbox;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.DataFileAccess;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The tests play a peer whose store stays buffered: it holds its latch and has seen no sleeper, and
 * its change appears later, with no wake-up.
 */
class RingSideTest {
  private static final int CAPACITY = 64;
  private static final byte[] LONGEST = new byte[CAPACITY / 2];

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final Application peer = sandbox.open();
  private final Mailbox mailbox = app.createMailbox("m", CAPACITY);
  private Region memory;
  private MailboxFile file;

  @BeforeEach
  void map() throws IOException {
    ElementContext context = ((ApplicationImpl) app).context();
    memory = DataFileAccess.map(app, mailbox);
    file = new MailboxFile(context, memory, CAPACITY);
  }

  @AfterEach
  void unmap() {
    set(MailboxLayout.SEND_LATCH, 0);
    set(MailboxLayout.RECEIVE_LATCH, 0);
    memory.retire();
  }

  @Test
  void aReceiverThatSleepsDuringASendFindsItsMessage() throws Exception {
    holdForPeer(MailboxLayout.SEND_LATCH);
    Call<byte[]> receiver = Call.<byte[]>of(mailbox::receive).asleep();
    assertThat(file.writer.put(ByteBuffer.wrap(new byte[] {7}), 0, 1)).isTrue();
    set(MailboxLayout.SEND_LATCH, 0);
    assertThat(receiver.result()).containsExactly(7);
  }

  @Test
  void aSenderThatSleepsDuringAReceiveFindsItsRoom() throws Exception {
    mailbox.send(LONGEST);
    mailbox.send(LONGEST);
    holdForPeer(MailboxLayout.RECEIVE_LATCH);
    Call<Void> sender = Call.run(() -> mailbox.send(LONGEST)).asleep();
    file.reader.skip();
    set(MailboxLayout.RECEIVE_LATCH, 0);
    sender.result();
    assertThat(file.writer.count()).isEqualTo(2);
  }

  /** Its latch stays held until the next sender comes, and receivers would wake until then. */
  @Test
  void aSenderThatIsGoneLimitsNoSleep() {
    holdForPeer(MailboxLayout.SEND_LATCH);
    assertThat(file.writer.latch.hasLiveHolder()).isTrue();
    peer.close();
    assertThat(file.writer.latch.hasLiveHolder()).isFalse();
  }

  @Test
  void untimedCallsAskForNoFence() throws Exception {
    Call<byte[]> receiver = Call.<byte[]>of(mailbox::receive).asleep();
    mailbox.send(LONGEST);
    receiver.result();
    assertThat(get(MailboxLayout.SENDS_POLLED)).isZero();
    assertThat(get(MailboxLayout.RECEIVES_POLLED)).isZero();
  }

  /** The calls that may report that there is no message, or no room. */
  enum Poll {
    TRY_RECEIVE,
    POLL,
    PEEK,
    TRY_SEND,
    OFFER,
    SIZE;

    boolean looksForMessages() {
      return this == TRY_RECEIVE || this == POLL || this == PEEK;
    }

    /** Tells whether the result is that of an empty mailbox. */
    boolean findsEmpty(Mailbox mailbox) throws InterruptedException {
      BlockingQueue<String> queue = mailbox.asQueue(Codec.utf8());
      return switch (this) {
        case TRY_RECEIVE -> mailbox.tryReceive(Duration.ofMillis(1)).isEmpty();
        case POLL -> queue.poll() == null;
        case PEEK -> queue.peek() == null;
        case TRY_SEND -> mailbox.trySend(LONGEST, Duration.ZERO);
        case OFFER -> queue.offer("");
        case SIZE -> queue.size() == 0;
      };
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPollAsksTheOtherSideForFencesEvenIfThatIsPaused(Poll poll) throws Exception {
    boolean ofSends = poll.looksForMessages();
    holdForPeer(ofSends ? MailboxLayout.SEND_LATCH : MailboxLayout.RECEIVE_LATCH);
    assertThat(Call.of(() -> poll.findsEmpty(mailbox)).result()).isTrue();
    assertThat(get(MailboxLayout.SENDS_POLLED)).isEqualTo(ofSends ? 1 : 0);
    assertThat(get(MailboxLayout.RECEIVES_POLLED)).isEqualTo(ofSends ? 0 : 1);
  }

  private void holdForPeer(int latch) {
    set(latch, 1L << Integer.SIZE | (peer.index() + 1));
  }

  private long get(int index) {
    return memory.getLongVolatile((long) index * Long.BYTES);
  }

  private void set(int index, long value) {
    memory.setLongVolatile((long) index * Long.BYTES, value);
  }
}
