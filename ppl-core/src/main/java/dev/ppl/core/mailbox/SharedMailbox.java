package dev.ppl.core.mailbox;

import static dev.ppl.core.mailbox.MessageRing.EMPTY;
import static dev.ppl.core.wait.Timeouts.FOREVER;
import static dev.ppl.core.wait.Timeouts.UNINTERRUPTIBLE;

import dev.ppl.Codec;
import dev.ppl.Mailbox;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/** A mailbox: the waiting around a {@link MessageRing}. */
@SuppressWarnings("serial")
public final class SharedMailbox extends AbstractElement implements Mailbox {
  private static final int HAS_MESSAGE = 1;
  private static final int HAS_ROOM = 2;

  /** Letting receivers get ahead spares both sides a cache miss for every message. */
  private static final int SPINS_WHEN_FULL = 32;

  private final int capacity;
  private @Nullable MessageRing attached;

  SharedMailbox(ElementContext context, ElementKey key) {
    super(context, key);
    capacity = (int) memory.getLong((long) cell + MailboxLayout.CAPACITY);
  }

  /** Returns how to build a mailbox. */
  public static ElementInitializer initializer(int capacity) {
    if (capacity < 1) {
      throw new IllegalArgumentException(
          "a mailbox's capacity is " + capacity + " bytes; it must be positive");
    }
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return MailboxKind.INSTANCE;
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id)
          throws IOException {
        context
            .dataFiles()
            .create(id, MailboxLayout.RING + MailboxLayout.ringLength(capacity))
            .close();
        tx.set(cell + MailboxLayout.CAPACITY, capacity);
      }
    };
  }

  private MessageRing ring() {
    MessageRing ring = attached;
    if (ring == null) {
      long length = MailboxLayout.ringLength(capacity);
      ring =
          (MessageRing)
              attachment(
                  file -> new MessageRing(context, file.map(MailboxLayout.RING + length), length));
      attached = ring;
    }
    return ring;
  }

  @Override
  public int capacity() {
    return capacity;
  }

  @Override
  public void send(byte[] message) throws InterruptedException {
    send(ByteBuffer.wrap(message), FOREVER);
  }

  @Override
  public void send(ByteBuffer message) throws InterruptedException {
    send(message, FOREVER);
  }

  @Override
  public boolean trySend(byte[] message, Duration timeout) throws InterruptedException {
    return send(ByteBuffer.wrap(message), Timeouts.nanos(timeout));
  }

  @Override
  public boolean trySend(ByteBuffer message, Duration timeout) throws InterruptedException {
    return send(message, Timeouts.nanos(timeout));
  }

  private boolean send(ByteBuffer message, long timeout) throws InterruptedException {
    waits.enter();
    try {
      if (offer(message, 0)) {
        return true;
      }
    } catch (LatchWaitAbortedException senderIsPaused) {
      // The wait has the clock.
    }
    return awaitRoom(message, timeout);
  }

  private boolean awaitRoom(ByteBuffer message, long timeout) throws InterruptedException {
    try (Wait wait = waits.begin(backoff, timeout).at(this)) {
      do {
        wait.spin(SPINS_WHEN_FULL);
        if (!pause(wait, RequestLayout.SEND, HAS_ROOM)) {
          return false;
        }
      } while (!offer(message, wait.remaining()));
      return true;
    } catch (LatchWaitAbortedException aborted) {
      aborted.rethrowInterrupt();
      return false;
    }
  }

  /** Sends a message if there is room now. */
  boolean offer(ByteBuffer message, long timeoutNanos) {
    if (message.remaining() > capacity / 2) {
      throw new IllegalArgumentException(
          "a message of "
              + message.remaining()
              + " bytes is over half the capacity of "
              + this
              + ", "
              + capacity
              + " bytes; split it or create a larger mailbox");
    }
    MessageRing ring = ring();
    acquire(ring.sending, timeoutNanos);
    try {
      if (!ring.put(message)) {
        return false;
      }
    } finally {
      ring.sending.release();
    }
    message.position(message.limit());
    EventCount.wake(memory, eventCount, HAS_MESSAGE);
    return true;
  }

  @Override
  public byte[] receive() throws InterruptedException {
    return bytesOf(Objects.requireNonNull(receive(null, FOREVER)));
  }

  @Override
  public Optional<byte[]> tryReceive(Duration timeout) throws InterruptedException {
    ByteBuffer message = receive(null, Timeouts.nanos(timeout));
    return message == null ? Optional.empty() : Optional.of(bytesOf(message));
  }

  @SuppressWarnings("ByteBufferBackingArray") // poll allocated it, for exactly this message
  static byte[] bytesOf(ByteBuffer message) {
    return message.array();
  }

  @Override
  public int receive(ByteBuffer into) throws InterruptedException {
    return receiveInto(into, FOREVER);
  }

  @Override
  public int tryReceive(ByteBuffer into, Duration timeout) throws InterruptedException {
    return receiveInto(into, Timeouts.nanos(timeout));
  }

  private int receiveInto(ByteBuffer into, long timeout) throws InterruptedException {
    if (into.isReadOnly()) {
      throw new IllegalArgumentException(
          "cannot receive from " + this + " into a read-only buffer; pass a writable one");
    }
    int start = into.position();
    return receive(into, timeout) == null ? -1 : into.position() - start;
  }

  private @Nullable ByteBuffer receive(@Nullable ByteBuffer into, long timeout)
      throws InterruptedException {
    waits.enter();
    MessageRing ring = ring();
    for (int left = timeout == 0 ? 0 : backoff.initialSpins(); left > 0 && ring.isEmpty(); left--) {
      Thread.onSpinWait();
    }
    try {
      ByteBuffer message = poll(into, 0);
      if (message != null) {
        return message;
      }
    } catch (LatchWaitAbortedException receiverIsPaused) {
      // The wait has the clock.
    }
    return awaitMessage(into, timeout);
  }

  private @Nullable ByteBuffer awaitMessage(@Nullable ByteBuffer into, long timeout)
      throws InterruptedException {
    try (Wait wait = waits.begin(backoff, timeout).at(this)) {
      ByteBuffer message = null;
      while (message == null && pause(wait, RequestLayout.TAKE, HAS_MESSAGE)) {
        message = poll(into, wait.remaining());
      }
      return message;
    } catch (LatchWaitAbortedException aborted) {
      aborted.rethrowInterrupt();
      return null;
    }
  }

  /** Takes a message if there is one now, into the given buffer or else a new one. */
  @Nullable ByteBuffer poll(@Nullable ByteBuffer into, long timeoutNanos) {
    MessageRing ring = ring();
    if (ring.isEmpty()) {
      checkUsable();
      return null;
    }
    ByteBuffer target;
    acquire(ring.receiving, timeoutNanos);
    try {
      int size = ring.nextSize();
      if (size == EMPTY) {
        return null;
      }
      target = into != null ? into : ByteBuffer.allocate(size);
      if (target.remaining() < size) {
        throw new IllegalArgumentException(
            "the next message of "
                + this
                + " has "
                + size
                + " bytes and the buffer room for "
                + target.remaining()
                + "; the message stays, so receive it into a larger one");
      }
      ring.take(target, size);
      target.position(target.position() + size);
    } finally {
      ring.receiving.release();
    }
    EventCount.wake(memory, eventCount, HAS_ROOM);
    return target;
  }

  /** Returns copies of the oldest messages, which stay. */
  List<byte[]> peek(int most) {
    MessageRing ring = ring();
    acquire(ring.receiving, UNINTERRUPTIBLE);
    try {
      return ring.peek(most);
    } finally {
      ring.receiving.release();
    }
  }

  /** How full a mailbox is. */
  record Level(int messages, long freeBytes) {}

  Level level() {
    MessageRing ring = ring();
    acquire(ring.sending, UNINTERRUPTIBLE);
    try {
      return new Level(ring.count(), ring.room());
    } finally {
      ring.sending.release();
    }
  }

  @Override
  public <T> BlockingQueue<T> asQueue(Codec<T> codec) {
    return new QueueView<>(this, Objects.requireNonNull(codec, "codec"));
  }
}
