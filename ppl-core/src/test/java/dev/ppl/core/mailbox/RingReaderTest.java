package dev.ppl.core.mailbox;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Mailbox;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.DataFileAccess;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Region;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** When a receiver spins under the latch. No two receives overlap here, so it is not taken. */
class RingReaderTest {
  private static final int CAPACITY = 1_000;
  private static final int ENDLESS_SPINS = Integer.MAX_VALUE;

  /** Bounded, since a compiled spin may hold up a safepoint, and with it the sender. */
  private static final int SPINS_FOR_A_REPLY = 10_000_000;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final Mailbox mailbox = app.createMailbox("m", CAPACITY);
  private Region file;
  private RingReader reader;

  @BeforeEach
  void receiveRepliesUntilTheNextIsExpected() throws Exception {
    ElementContext context = ((ApplicationImpl) app).context();
    file = DataFileAccess.map(app, mailbox);
    reader = new MailboxFile(context, file, CAPACITY).reader;
    assertThat(reader.expectsReply()).isFalse();
    for (int replies = 0; replies < 1_000 && !reader.expectsReply(); replies++) {
      receiveAReply();
    }
    assertThat(reader.expectsReply()).isTrue();
  }

  @AfterEach
  void unmap() {
    file.retire();
  }

  @Test
  void oneSpinInVainEndsAnExchange() {
    assertThat(reader.spinForMessage(1)).isFalse();
    assertThat(reader.expectsReply()).isFalse();
  }

  @Test
  void soDoesAMessageThatAnotherParticipantTook() throws Exception {
    mailbox.send(new byte[1]);
    sandbox.open().createMailbox("m", CAPACITY).receive();
    receiveAReply();
    assertThat(reader.expectsReply()).isFalse();
  }

  /** A receiver may fall behind a stream for far longer than it should hold the latch. */
  @Test
  void soDoesAStream() throws Exception {
    for (int i = 0; i < 10 && !reader.expectsMessage(); i++) {
      mailbox.send(new byte[1]);
      assertThat(reader.spinForMessage(1)).isTrue();
      take();
    }
    assertThat(reader.expectsMessage()).isTrue();
    assertThat(reader.expectsReply()).isFalse();
  }

  @Test
  @Timeout(value = 20, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void afterAnotherParticipantHasReceivedThereIsNoSpinUnderTheLatch() throws Exception {
    mailbox.send(new byte[1]);
    sandbox.open().createMailbox("m", CAPACITY).receive();
    assertThat(reader.awaitReply(reader.head(), ENDLESS_SPINS)).isEqualTo(MessageRing.EMPTY);
    assertThat(reader.expectsReply()).isFalse();
  }

  private void receiveAReply() throws Exception {
    Call<Void> sender =
        Call.run(
            () -> {
              Thread.sleep(2);
              mailbox.send(new byte[1]);
            });
    boolean cameDuringTheSpin = reader.spinForMessage(SPINS_FOR_A_REPLY);
    sender.result();
    assertThat(cameDuringTheSpin || reader.spinForMessage(0)).isTrue();
    take();
  }

  private void take() {
    long head = reader.head();
    reader.take(head, reader.sizeAt(head), ByteBuffer.allocate(1));
  }
}
