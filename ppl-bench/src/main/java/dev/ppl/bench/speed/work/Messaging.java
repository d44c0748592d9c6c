package dev.ppl.bench.speed.work;

import dev.ppl.Mailbox;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.ManyToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/** Numbered messages of 64 bytes between two JVMs, copied in and out one at a time. */
public final class Messaging {
  private static final int MESSAGE = 64;
  private static final int CAPACITY = 1 << 16;

  private Messaging() {}

  /** One direction. Each JVM loads one kind only, so the calls are inlined. */
  private interface Channel {
    void send(long number) throws InterruptedException;

    long receive() throws InterruptedException;
  }

  private static final class MailboxChannel implements Channel {
    private final Mailbox mailbox;
    private final ByteBuffer message = ByteBuffer.allocate(MESSAGE).order(ByteOrder.nativeOrder());

    MailboxChannel(Workload.Setup setup, String name) {
      mailbox = setup.application().createMailbox(name, CAPACITY);
    }

    @Override
    public void send(long number) throws InterruptedException {
      mailbox.send(message.clear().putLong(0, number));
    }

    @Override
    public long receive() throws InterruptedException {
      mailbox.receive(message.clear());
      return message.getLong(0);
    }
  }

  /** Agrona's ring buffer for many senders, with the busy spin that gives its best times. */
  private static final class AgronaChannel implements Channel {
    private final RingBuffer ring;
    private final UnsafeBuffer message = new UnsafeBuffer(new byte[MESSAGE]);
    private final MessageHandler copy =
        (type, from, at, length) -> message.putBytes(0, from, at, length);

    AgronaChannel(Workload.Setup setup, String name) {
      int length = CAPACITY + RingBufferDescriptor.TRAILER_LENGTH;
      ring =
          new ManyToOneRingBuffer(
              new UnsafeBuffer(
                  setup.application().createSharedMemory(name, length).asByteBuffer()));
    }

    @Override
    public void send(long number) {
      message.putLong(0, number);
      while (!ring.write(1, message, 0, MESSAGE)) {
        Thread.onSpinWait();
      }
    }

    @Override
    public long receive() {
      while (ring.read(copy, 1) == 0) {
        Thread.onSpinWait();
      }
      return message.getLong(0);
    }
  }

  private abstract static class PingPong implements Workload.RoundTrip {
    private final boolean isLeader;
    private final Channel ping;
    private final Channel pong;

    PingPong(Setup setup, Channel ping, Channel pong) {
      isLeader = setup.isLeader();
      this.ping = ping;
      this.pong = pong;
    }

    @Override
    public final void run(long times) throws InterruptedException {
      for (long i = 0; i < times; i++) {
        if (isLeader) {
          ping.send(i);
          Expect.equal(pong.receive(), i);
        } else {
          pong.send(ping.receive());
        }
      }
    }
  }

  private abstract static class OneWay implements Workload {
    private final boolean isLeader;
    private final Channel channel;

    OneWay(Setup setup, Channel channel) {
      isLeader = setup.isLeader();
      this.channel = channel;
    }

    @Override
    public final void run(long times) throws InterruptedException {
      for (long i = 0; i < times; i++) {
        if (isLeader) {
          channel.send(i);
        } else {
          Expect.equal(channel.receive(), i);
        }
      }
    }
  }

  public static final class MailboxRoundTrip extends PingPong {
    public MailboxRoundTrip(Setup setup) {
      super(setup, new MailboxChannel(setup, "ping"), new MailboxChannel(setup, "pong"));
    }
  }

  public static final class AgronaRoundTrip extends PingPong {
    public AgronaRoundTrip(Setup setup) {
      super(setup, new AgronaChannel(setup, "ping"), new AgronaChannel(setup, "pong"));
    }
  }

  public static final class MailboxStream extends OneWay {
    public MailboxStream(Setup setup) {
      super(setup, new MailboxChannel(setup, "stream"));
    }
  }

  public static final class AgronaStream extends OneWay {
    public AgronaStream(Setup setup) {
      super(setup, new AgronaChannel(setup, "stream"));
    }
  }
}
