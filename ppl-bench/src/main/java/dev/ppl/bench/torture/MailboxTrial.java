package dev.ppl.bench.torture;

import dev.ppl.Mailbox;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;

/** Messages arrive whole and in their sender's order, and no capacity leaks. */
final class MailboxTrial extends ConveyorTrial {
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

  private static byte[] message(int sender, int parcel) {
    ByteBuffer message = ByteBuffer.allocate(HEADER + parcel * 37 % (CAPACITY / 2 - HEADER + 1));
    message.putInt(sender).putInt(parcel);
    while (message.hasRemaining()) {
      message.put((byte) (parcel + message.position()));
    }
    return message.array();
  }

  @Override
  boolean send(int parcel, Duration timeoutNanos) throws InterruptedException {
    return mailbox.trySend(message(me, parcel), timeoutNanos);
  }

  @Override
  OptionalLong receive(Duration timeoutNanos) throws InterruptedException {
    byte[] message = mailbox.tryReceive(timeoutNanos).orElse(null);
    if (message == null) {
      return OptionalLong.empty();
    }
    ByteBuffer header = ByteBuffer.wrap(message);
    int sender = header.getInt();
    int parcel = header.getInt();
    require(Arrays.equals(message, message(sender, parcel)), "message %d is not whole", parcel);
    Integer latest = latestBySender.put(sender, parcel);
    require(latest == null || latest < parcel, "message %d came after %d", parcel, latest);
    return OptionalLong.of(parcel);
  }

  @Override
  void judgeEmpty() throws InterruptedException {
    for (int half = 0; half < 2; half++) {
      require(mailbox.trySend(new byte[CAPACITY / 2], Duration.ZERO), "capacity has leaked");
    }
    mailbox.delete();
  }
}
