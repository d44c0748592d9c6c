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
import dev.ppl.core.element.FileLatch;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.KeptCall;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.OutOfLine;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A mailbox: the waiting around a {@link MessageRing}. */
@SuppressWarnings("serial")
public final class SharedMailbox extends AbstractElement implements Mailbox {
  private static final int HAS_MESSAGE = 1;
  private static final int HAS_ROOM = 2;

  private final int capacity;
  private final KeptCall lastSend = new KeptCall();
  private final KeptCall lastReceive = new KeptCall();

  private @Nullable RingWriter attachedWriter;
  private @Nullable RingReader attachedReader;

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
        return new MailboxKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id)
          throws IOException {
        context.dataFiles().create(id, MailboxLayout.fileSize(capacity)).close();
        tx.set(cell + MailboxLayout.CAPACITY, capacity);
      }
    };
  }

  private RingWriter writer() {
    RingWriter writer = attachedWriter;
    if (writer == null) {
      writer = file().writer;
      attachedWriter = writer;
    }
    return writer;
  }

  private RingReader reader() {
    RingReader reader = attachedReader;
    if (reader == null) {
      reader = file().reader;
      attachedReader = reader;
    }
    return reader;
  }

  private MailboxFile file() {
    long size = MailboxLayout.fileSize(capacity);
    return (MailboxFile) attachment(file -> new MailboxFile(context, file.map(size), capacity));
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
    if (timeout != FOREVER) {
      reader().requireFences();
    }
    CallRecord call = lastSend.begin(calls, this);
    try {
      if (offerUnlessBlocked(call, message)) {
        return true;
      }
      call = beginCall(); // The wait may raise signals.
      return awaitRoom(call, message, timeout);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private boolean offerUnlessBlocked(CallRecord call, ByteBuffer message) {
    try {
      return offer(call, message, 0);
    } catch (LatchWaitAbortedException senderIsPaused) {
      return false; // The wait that follows applies the caller's time-out.
    }
  }

  @OutOfLine
  private boolean awaitRoom(CallRecord call, ByteBuffer message, long timeout)
      throws InterruptedException {
    // Senders whose messages need the same room wait for the same condition; receivers for 0.
    int condition = MailboxLayout.recordLength(message.remaining());
    try (Wait wait = call.beginWait(backoff, timeout).at(this)) {
      do {
        wait.spin(writer().spinsWhenFull(condition));
        if (!pause(wait, RequestLayout.SEND, HAS_ROOM, condition)) {
          return false;
        }
        reader().limitSleepIfBusy(wait);
      } while (!offer(call, message, wait.remaining()));
      return true;
    } catch (LatchWaitAbortedException aborted) {
      aborted.rethrowInterrupt();
      return false;
    }
  }

  /** Sends a message if there is room now. */
  boolean offer(ByteBuffer message, long timeoutNanos) {
    reader().requireFences();
    CallRecord call = beginCall();
    try {
      return offer(call, message, timeoutNanos);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private boolean offer(CallRecord call, ByteBuffer message, long timeoutNanos) {
    int start = message.position();
    int size = message.remaining();
    if (size > capacity / 2) {
      throw new IllegalArgumentException(
          "a message of "
              + size
              + " bytes is over half the capacity of "
              + this
              + ", "
              + capacity
              + " bytes; split it or create a larger mailbox");
    }
    RingWriter ring = writer();
    boolean sent;
    acquire(call, ring.latch, timeoutNanos);
    try {
      sent = ring.put(message, start, size);
    } finally {
      ring.latch.release(call);
    }
    if (sent) {
      message.position(start + size);
      wake(HAS_MESSAGE);
    }
    return sent;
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
    if (timeout != FOREVER) {
      writer().requireFences();
    }
    RingReader ring = reader();
    CallRecord call = lastReceive.begin(calls, this); // before the spin, so it delays no message
    try {
      ByteBuffer message = takeUnlessBlocked(call, ring, into, timeout);
      if (message != null) {
        return message;
      }
      call = beginCall(); // The wait may raise signals.
      return awaitMessage(call, into, timeout);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private @Nullable ByteBuffer takeUnlessBlocked(
      CallRecord call, RingReader ring, @Nullable ByteBuffer into, long timeout) {
    try {
      ByteBuffer message = ring.expectsMessage() ? take(call, ring, into, 0, 0) : null;
      if (message != null) {
        return message;
      }
      int spins = timeout == 0 ? 0 : backoff.initialSpins();
      // A timed receive leaves the latch alone until it sees a message: a holder could delay it.
      int spinsUnderLatch = timeout == FOREVER && ring.expectsReply() ? spins : 0;
      return spinsUnderLatch > 0 || ring.spinForMessage(spins)
          ? take(call, ring, into, 0, spinsUnderLatch)
          : null;
    } catch (LatchWaitAbortedException receiverIsPaused) {
      // Else every poll would wait for that latch, though there is no message.
      ring.expectNothing();
      return null; // The wait that follows applies the caller's time-out.
    }
  }

  @OutOfLine
  private @Nullable ByteBuffer awaitMessage(
      CallRecord call, @Nullable ByteBuffer into, long timeout) throws InterruptedException {
    try (Wait wait = call.beginWait(backoff, timeout).at(this)) {
      ByteBuffer message = null;
      checkUsable(); // With no time to wait, nothing else would notice a deleted mailbox.
      while (message == null && pause(wait, RequestLayout.TAKE, HAS_MESSAGE, 0)) {
        writer().limitSleepIfBusy(wait);
        message = poll(call, into, wait.remaining());
      }
      return message;
    } catch (LatchWaitAbortedException aborted) {
      aborted.rethrowInterrupt();
      return null;
    }
  }

  /** Takes a message if there is one now, into the given buffer or else a new one. */
  @Nullable ByteBuffer poll(@Nullable ByteBuffer into, long timeoutNanos) {
    writer().requireFences();
    CallRecord call = beginCall();
    try {
      return poll(call, into, timeoutNanos);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private @Nullable ByteBuffer poll(CallRecord call, @Nullable ByteBuffer into, long timeoutNanos) {
    RingReader ring = reader();
    if (ring.isEmpty()) {
      checkUsable();
      return null;
    }
    return take(call, ring, into, timeoutNanos, 0);
  }

  /** Takes the latch, spins for a message so many times at most, and takes it if there is one. */
  private @Nullable ByteBuffer take(
      CallRecord call, RingReader ring, @Nullable ByteBuffer into, long timeoutNanos, int spins) {
    ByteBuffer target;
    acquire(call, ring.latch, timeoutNanos);
    try {
      long head = ring.headUnderLatch();
      int size = spins == 0 ? ring.sizeAt(head) : ring.awaitReply(head, spins);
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
      ring.take(head, size, target);
      target.position(target.position() + size);
    } finally {
      ring.latch.release(call);
    }
    wake(HAS_ROOM);
    return target;
  }

  /** Copies of the oldest messages, and the number of the first. */
  record Oldest(int firstNumber, List<byte[]> messages) {}

  /** Returns the oldest messages, which stay. */
  Oldest peek(int most) {
    writer().requireFences();
    RingReader ring = reader();
    return read(ring.latch, () -> new Oldest(MailboxLayout.number(ring.head()), ring.peek(most)));
  }

  /**
   * Drops a message that {@link #peek} has returned, if it is now the oldest.
   *
   * @return how many messages are ahead of it: 0 if this dropped it, less if it had left already
   */
  int dropIfOldest(int number) {
    CallRecord call = beginCall();
    try {
      RingReader ring = reader();
      int ahead;
      acquire(call, ring.latch, UNINTERRUPTIBLE);
      try {
        ahead = number - MailboxLayout.number(ring.head());
        if (ahead == 0) {
          ring.skip();
        }
      } finally {
        ring.latch.release(call);
      }
      wake(HAS_ROOM);
      return ahead;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** How full a mailbox is. */
  record Level(int messages, int remainingCapacity) {}

  Level level() {
    reader().requireFences();
    RingWriter ring = writer();
    return read(ring.latch, () -> new Level(ring.count(), ring.remainingCapacity()));
  }

  private <T> T read(FileLatch latch, Supplier<T> reading) {
    CallRecord call = beginCall();
    try {
      acquire(call, latch, UNINTERRUPTIBLE);
      try {
        return reading.get();
      } finally {
        latch.release(call);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void releaseLatches(int failedId) {
    RingWriter writer = attachedWriter;
    if (writer != null) {
      writer.latch.releaseIfHeld(failedId);
    }
    RingReader reader = attachedReader;
    if (reader != null) {
      reader.latch.releaseIfHeld(failedId);
    }
  }

  @Override
  public <T> BlockingQueue<T> asQueue(Codec<T> codec) {
    return new QueueView<>(this, Objects.requireNonNull(codec, "codec"));
  }
}
