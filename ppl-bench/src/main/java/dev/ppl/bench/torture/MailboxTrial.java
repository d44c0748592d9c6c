package dev.ppl.bench.torture;

import dev.ppl.Mailbox;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;

/** Messages arrive whole and in their sender's order, and no capacity leaks. */
final class MailboxTrial extends ProducerConsumerTrial {
  private static final int CAPACITY = 1024;
  private static final int HEADER = 2 * Integer.BYTES;

  private final Mailbox mailbox;
  private final Map<Integer, Integer> latestBySender = new HashMap<>();

  MailboxTrial(Setting setting) {
    super(setting);
    mailbox = application.createMailbox(name, CAPACITY);
  }

  /** A full mailbox makes its senders wait, which is worth testing too. */
  @Override
  boolean isBackedUp() {
    return false;
  }

  private static byte[] message(int sender, int item) {
    ByteBuffer message = ByteBuffer.allocate(HEADER + item * 37 % (CAPACITY / 2 - HEADER + 1));
    message.putInt(sender).putInt(item);
    while (message.hasRemaining()) {
      message.put((byte) (item + message.position()));
    }
    return message.array();
  }

  @Override
  boolean send(int item, Duration timeout) throws InterruptedException {
    return mailbox.trySend(message(me, item), timeout);
  }

  @Override
  OptionalLong receive(Duration timeout) throws InterruptedException {
    byte[] message = mailbox.tryReceive(timeout).orElse(null);
    if (message == null) {
      return OptionalLong.empty();
    }
    ByteBuffer header = ByteBuffer.wrap(message);
    int sender = header.getInt();
    int item = header.getInt();
    require(Arrays.equals(message, message(sender, item)), "message %d is not whole", item);
    Integer latest = latestBySender.put(sender, item);
    require(latest == null || latest < item, "message %d came after %d", item, latest);
    return OptionalLong.of(item);
  }

  @Override
  void verifyEmpty() throws InterruptedException {
    for (int half = 0; half < 2; half++) {
      require(mailbox.trySend(new byte[CAPACITY / 2], Duration.ZERO), "capacity has leaked");
    }
    mailbox.delete();
  }
}
