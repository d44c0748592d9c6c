package dev.ppl.core.mailbox;

import static dev.ppl.core.wait.Timeouts.UNINTERRUPTIBLE;

import dev.ppl.Codec;
import dev.ppl.UndeliveredMessageException;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.AbstractQueue;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A mailbox as a queue of values. Only its head can be removed. It serializes if its codec does.
 */
@SuppressWarnings("serial")
final class QueueView<T> extends AbstractQueue<T> implements BlockingQueue<T>, Serializable {
  private static final long serialVersionUID = 1;

  private final SharedMailbox mailbox;
  private final Codec<T> codec;

  QueueView(SharedMailbox mailbox, Codec<T> codec) {
    this.mailbox = mailbox;
    this.codec = codec;
  }

  private byte[] encode(T value) {
    return codec.encode(Objects.requireNonNull(value, "value"));
  }

  private static Duration duration(long time, TimeUnit unit) {
    return Duration.ofNanos(unit.toNanos(time));
  }

  @Override
  public void put(T value) throws InterruptedException {
    mailbox.send(encode(value));
  }

  @Override
  public boolean offer(T value) {
    return mailbox.offer(ByteBuffer.wrap(encode(value)), UNINTERRUPTIBLE);
  }

  @Override
  public boolean offer(T value, long timeout, TimeUnit unit) throws InterruptedException {
    return mailbox.trySend(encode(value), duration(timeout, unit));
  }

  @Override
  public T take() throws InterruptedException {
    return decodeRemoved(mailbox.receive());
  }

  @Override
  public @Nullable T poll() {
    byte[] message = pollBytes();
    return message == null ? null : decodeRemoved(message);
  }

  @Override
  public @Nullable T poll(long timeout, TimeUnit unit) throws InterruptedException {
    return mailbox.tryReceive(duration(timeout, unit)).map(this::decodeRemoved).orElse(null);
  }

  private byte @Nullable [] pollBytes() {
    ByteBuffer message = mailbox.poll(null, UNINTERRUPTIBLE);
    return message == null ? null : SharedMailbox.bytesOf(message);
  }

  /** Decodes a message that has left the mailbox, so that a failure must carry the only copy. */
  private T decodeRemoved(byte[] message) {
    T value;
    try {
      value = codec.decode(message);
    } catch (Throwable failure) {
      attach(message, failure);
      throw failure;
    }
    if (value == null) {
      throw undelivered(message, new NullPointerException("the codec returned null"));
    }
    return value;
  }

  /**
   * Adds a message to a failure, which keeps its type for callers that catch it. An exception
   * object that is thrown repeatedly, as the JIT compiler's are, cannot hold it, and is wrapped.
   */
  private void attach(byte[] message, Throwable failure) {
    if (UndeliveredMessageException.bytesOf(failure).isEmpty()) {
      failure.addSuppressed(undelivered(message, null));
      if (failure.getSuppressed().length > 0) {
        return;
      }
    }
    throw undelivered(message, failure);
  }

  private UndeliveredMessageException undelivered(byte[] message, @Nullable Throwable cause) {
    return new UndeliveredMessageException(
        "a message of "
            + message.length
            + " bytes has left "
            + mailbox
            + " undelivered; get it with UndeliveredMessageException.bytesOf",
        message,
        cause);
  }

  @Override
  public void clear() {
    while (mailbox.poll(null, UNINTERRUPTIBLE) != null) {
      // Unlike the inherited method, this does not stop at a message that cannot be decoded.
    }
  }

  @Override
  public @Nullable T peek() {
    List<byte[]> oldest = mailbox.peek(1).messages();
    return oldest.isEmpty() ? null : codec.decode(oldest.get(0));
  }

  @Override
  public Iterator<T> iterator() {
    return new SnapshotIterator();
  }

  @Override
  public boolean remove(@Nullable Object value) {
    while (value != null) {
      // The head alone is looked at first, since a snapshot copies every message.
      SharedMailbox.Oldest seen = mailbox.peek(1);
      int position = indexOf(value, seen);
      if (position < 0) {
        seen = mailbox.peek(Integer.MAX_VALUE);
        position = indexOf(value, seen);
      }
      if (position < 0) {
        break;
      } else if (removeAtHead(seen.firstNumber() + position)) {
        return true;
      }
    }
    return false;
  }

  private int indexOf(Object value, SharedMailbox.Oldest seen) {
    for (int i = 0; i < seen.messages().size(); i++) {
      if (value.equals(codec.decode(seen.messages().get(i)))) {
        return i;
      }
    }
    return -1;
  }

  /** Returns false if another receiver has taken the message of this number. */
  private boolean removeAtHead(int number) {
    int ahead = mailbox.dropIfOldest(number);
    if (ahead > 0) {
      throw new UnsupportedOperationException(
          "cannot remove a message of "
              + mailbox
              + " that has "
              + ahead
              + " ahead of it; a mailbox gives up its head only, so take those first");
    }
    return ahead == 0;
  }

  private final class SnapshotIterator implements Iterator<T> {
    private final Iterator<T> values;
    private int nextNumber;
    private boolean canRemove;

    SnapshotIterator() {
      SharedMailbox.Oldest all = mailbox.peek(Integer.MAX_VALUE);
      values = all.messages().stream().map(codec::decode).toList().iterator();
      nextNumber = all.firstNumber();
    }

    @Override
    public boolean hasNext() {
      return values.hasNext();
    }

    @Override
    public T next() {
      T value = values.next();
      nextNumber++;
      canRemove = true;
      return value;
    }

    @Override
    public void remove() {
      if (!canRemove) {
        throw new IllegalStateException("call next before each remove");
      }
      removeAtHead(nextNumber - 1);
      canRemove = false;
    }
  }

  @Override
  public Spliterator<T> spliterator() {
    return Spliterators.spliterator(
        this, Spliterator.ORDERED | Spliterator.NONNULL | Spliterator.CONCURRENT);
  }

  @Override
  public int size() {
    return mailbox.level().messages();
  }

  @Override
  public int remainingCapacity() {
    return mailbox.level().remainingCapacity();
  }

  @Override
  public int drainTo(Collection<? super T> into) {
    return drainTo(into, Integer.MAX_VALUE);
  }

  @Override
  public int drainTo(Collection<? super T> into, int most) {
    if (Objects.requireNonNull(into, "into") instanceof QueueView<?> view
        && view.mailbox.equals(mailbox)) {
      throw new IllegalArgumentException("cannot drain " + mailbox + " into itself");
    }
    int count = 0;
    for (; count < most; count++) {
      byte[] message = pollBytes();
      if (message == null) {
        break;
      }
      T value = decodeRemoved(message);
      try {
        into.add(value);
      } catch (Throwable refused) {
        attach(message, refused);
        throw refused;
      }
    }
    return count;
  }
}
