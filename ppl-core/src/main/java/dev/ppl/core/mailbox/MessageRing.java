package dev.ppl.core.mailbox;

import static dev.ppl.core.mailbox.MailboxLayout.HEAD;
import static dev.ppl.core.mailbox.MailboxLayout.HEAD_SEEN;
import static dev.ppl.core.mailbox.MailboxLayout.PLANNED_TAIL;
import static dev.ppl.core.mailbox.MailboxLayout.RING;
import static dev.ppl.core.mailbox.MailboxLayout.TAIL;
import static dev.ppl.core.mailbox.MailboxLayout.position;

import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.FileLatch;
import dev.ppl.shm.Region;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** A mailbox's messages. Senders and receivers have a latch each, and meet only in the ring. */
final class MessageRing implements DataFiles.Attachment {
  /*
   * The header and the head are stored with a fence, although the latch's release would publish
   * them. Without it, a call that has returned could be missed by a thread that is about to sleep,
   * or by a poll.
   *
   * Invariant: from the head, whole messages follow one another up to an empty header.
   * Takes effect: sending at the store of the header, receiving at the store of the head.
   * Death: before those nothing has changed. A sender may leave the tail one message behind, which
   *   the next sender sees by a planned tail that differs and a header at the tail.
   * Progress: blocking among senders and among receivers; neither side waits for the other.
   */

  static final int EMPTY = -1;

  private static final int CACHE_LINE = 64;
  private static final int PREFETCH_BYTES = 1024;

  // A receiver prefetches only where senders can get hundreds of messages ahead.
  private static final int LARGEST_PREFETCHED_MESSAGE = 128;
  private static final int SMALLEST_PREFETCHED_RING = 32 << 10;

  /** Lets senders get some dozens of messages ahead, beyond the receiver's hardware prefetch. */
  private static final int STREAM_SPIN_FACTOR = 8;

  /** One side of a round trip also finds its message at once now and then, if it was held up. */
  private static final int FOUND_IN_A_STREAM = 3;

  final FileLatch sending;
  final FileLatch receiving;

  private final Region memory;
  private final long length;

  // What this participant last knew under the send latch. It holds while the planned tail is this
  // tail, since every send changes that word, and a cursor recurs only after 2^32 messages.
  private long knownTail;
  private long knownRoom;

  /** How many receives in a row have found a message without waiting. Threads race on this hint. */
  private int foundAtOnce;

  /**
   * Whether those receives have read ahead, so that the next must keep further behind. A hint too.
   */
  private boolean prefetched;

  /** Takes a value that was read only to fetch its cache line. HotSpot drops an unused read. */
  @SuppressWarnings("UnusedVariable")
  private long sink;

  MessageRing(ElementContext context, Region memory, long length) {
    this.memory = memory;
    this.length = length;
    sending = new FileLatch(context, memory, MailboxLayout.SEND_LATCH);
    receiving = new FileLatch(context, memory, MailboxLayout.RECEIVE_LATCH);
  }

  /** Notes a message's size as the latest, and tells whether it fits, under the send latch. */
  boolean hasRoom(int size) {
    Region memory = this.memory;
    memory.setLongUnchecked(MailboxLayout.LAST_SIZE, size);
    long needed = MailboxLayout.recordLength(size);
    return (memory.getLongUnchecked(PLANNED_TAIL) == knownTail && knownRoom >= needed)
        || findRoom(needed);
  }

  private boolean findRoom(long needed) {
    long tail = repairedTail();
    Objects.checkIndex(position(tail), length); // The stores that follow from it are unchecked.
    long room = room(memory.getLong(HEAD_SEEN), tail);
    if (room < needed) {
      long head = memory.getLongVolatile(HEAD);
      memory.setLong(HEAD_SEEN, head);
      room = room(head, tail);
    }
    knownRoom = room;
    knownTail = tail;
    return room >= needed;
  }

  /** Adds some bytes of a buffer, under the send latch and after {@link #hasRoom}. */
  void put(ByteBuffer message, int start, int size) {
    Region memory = this.memory; // A field would be read again after every ordered access.
    long header = position(knownTail);
    long next = MailboxLayout.advance(knownTail, size, length);
    memory.setLongUnchecked(PLANNED_TAIL, next);
    memory.setLongUnchecked(RING + position(next), 0);
    if (header + Long.BYTES + size <= length) {
      memory.setBytes(RING + header + Long.BYTES, message, start, size);
    } else {
      putWrapped(header + Long.BYTES, message, start, size);
    }
    memory.setLongVolatile(RING + header, size + 1L);
    memory.setLongReleaseUnchecked(TAIL, next);
    knownRoom -= MailboxLayout.recordLength(size);
    knownTail = next;
    if (entersNewBlock(header, position(next)) && size < PREFETCH_BYTES) {
      prefetchForWriting(next);
    }
  }

  /** Tells whether two positions lie in different blocks of {@link #PREFETCH_BYTES}. */
  private static boolean entersNewBlock(long from, long to) {
    return (from ^ to) >= PREFETCH_BYTES;
  }

  private void putWrapped(long body, ByteBuffer message, int start, int size) {
    int beforeWrap = (int) (length - body);
    memory.setBytes(RING + body, message, start, beforeWrap);
    memory.setBytes(RING, message, start + beforeWrap, size - beforeWrap);
  }

  /**
   * Takes some cache lines ahead of the tail from the receivers all at once, by storing into free
   * space. Otherwise each send waits for a line of its own.
   */
  private void prefetchForWriting(long tail) {
    if (Math.min(knownRoom, length - position(tail)) >= 2 * PREFETCH_BYTES) {
      long first = RING + position(tail) + PREFETCH_BYTES;
      for (int ahead = 0; ahead < PREFETCH_BYTES; ahead += CACHE_LINE) {
        memory.setLongUnchecked(first + ahead, 0);
      }
    }
  }

  private long repairedTail() {
    long tail = memory.getLong(TAIL);
    long planned = memory.getLong(PLANNED_TAIL);
    // Looking at the header every time would fetch the line that a receiver is polling.
    if (planned != tail && sizeAt(memory, tail) != EMPTY) {
      tail = planned;
      memory.setLongRelease(TAIL, tail);
    }
    return tail;
  }

  private long room(long head, long tail) {
    long room = position(head) - position(tail) - Long.BYTES;
    return room < 0 ? room + length : room;
  }

  /** Returns how many more messages like the latest would fit, under the send latch. */
  int remainingCapacity() {
    long tail = repairedTail();
    long each = MailboxLayout.recordLength((int) memory.getLong(MailboxLayout.LAST_SIZE));
    return (int) (room(memory.getLongVolatile(HEAD), tail) / each);
  }

  /** Returns the number of messages, under the send latch. */
  int count() {
    long tail = repairedTail();
    return MailboxLayout.messagesBetween(memory.getLongVolatile(HEAD), tail);
  }

  /** Tells whether there was no message at some moment of the call. It needs no latch. */
  boolean isEmpty() {
    long head = memory.getLongVolatile(HEAD);
    return sizeAt(memory, head) == EMPTY && memory.getLongVolatile(HEAD) == head;
  }

  /** Tells whether a message may be there, after some spins if need be. It needs no latch. */
  boolean spinForMessage(int spins) {
    long head = memory.getLongVolatile(HEAD);
    if (sizeAt(memory, head) == EMPTY) {
      return spinWhileEmpty(head, spins);
    }
    if (foundAtOnce < FOUND_IN_A_STREAM) {
      foundAtOnce++;
    }
    return true;
  }

  private boolean spinWhileEmpty(long head, int spins) {
    boolean streaming = foundAtOnce >= FOUND_IN_A_STREAM;
    if (foundAtOnce != 0) {
      foundAtOnce = 0;
    }
    if (streaming) {
      int factor = prefetched ? 2 * STREAM_SPIN_FACTOR : STREAM_SPIN_FACTOR;
      prefetched = false;
      // Polling would take each cache line from a sender that is still writing it.
      for (int left = factor * spins; left > 0; left--) {
        Thread.onSpinWait();
      }
    }
    long nextLine = RING + Math.min(position(head) + CACHE_LINE, length - Long.BYTES);
    for (int left = spins; left > 0; left--) {
      // Polling both lines has them arrive together, instead of one cache miss after the other.
      long fetched = memory.getLongVolatile(nextLine);
      if (sizeAt(memory, head) != EMPTY) {
        sink = fetched;
        return true;
      }
      Thread.onSpinWait();
    }
    return !isEmpty(); // Another receiver may have moved the head.
  }

  /** Returns the oldest message's size or {@link #EMPTY}, under the receive latch. */
  int nextSize() {
    return sizeAt(memory, memory.getLongUnchecked(HEAD));
  }

  /** Moves the oldest message to a buffer's position, under the receive latch. */
  void take(ByteBuffer into, int size) {
    Region memory = this.memory;
    long head = memory.getLongUnchecked(HEAD);
    long next = MailboxLayout.advance(head, size, length);
    if (entersNewBlock(position(head), position(next)) && size <= LARGEST_PREFETCHED_MESSAGE) {
      prefetchForReading(next);
    }
    copy(head, into, size);
    memory.setLongVolatile(HEAD, next);
  }

  /** Fetches some cache lines ahead all at once. The hardware does that too late in a stream. */
  private void prefetchForReading(long head) {
    if (foundAtOnce >= FOUND_IN_A_STREAM
        && length >= SMALLEST_PREFETCHED_RING
        && length - position(head) >= 2 * PREFETCH_BYTES) {
      prefetched = true;
      long first = RING + position(head) + PREFETCH_BYTES;
      long sum = 0;
      for (int ahead = 0; ahead < PREFETCH_BYTES; ahead += CACHE_LINE) {
        sum += memory.getLongUnchecked(first + ahead);
      }
      sink = sum;
    }
  }

  /** Returns the number of the oldest message, which wraps at 2^32, under the receive latch. */
  int headNumber() {
    return MailboxLayout.number(memory.getLong(HEAD));
  }

  /** Drops the oldest message, which must exist, under the receive latch. */
  void skip() {
    memory.setLongVolatile(HEAD, MailboxLayout.advance(memory.getLong(HEAD), nextSize(), length));
  }

  /** Returns copies of the oldest messages, under the receive latch. */
  List<byte[]> peek(int most) {
    List<byte[]> messages = new ArrayList<>();
    long cursor = memory.getLong(HEAD);
    for (int size = sizeAt(memory, cursor);
        size != EMPTY && messages.size() < most;
        size = sizeAt(memory, cursor)) {
      byte[] message = new byte[size];
      copy(cursor, ByteBuffer.wrap(message), size);
      messages.add(message);
      cursor = MailboxLayout.advance(cursor, size, length);
    }
    return messages;
  }

  private void copy(long cursor, ByteBuffer into, int size) {
    long body = position(cursor) + Long.BYTES;
    if (body + size <= length) {
      memory.getBytes(RING + body, into, into.position(), size);
    } else {
      copyWrapped(body, into, size);
    }
  }

  private void copyWrapped(long body, ByteBuffer into, int size) {
    int beforeWrap = (int) (length - body);
    memory.getBytes(RING + body, into, into.position(), beforeWrap);
    memory.getBytes(RING, into, into.position() + beforeWrap, size - beforeWrap);
  }

  /** Returns the size of the message at a cursor, or {@link #EMPTY}. */
  static int sizeAt(Region memory, long cursor) {
    return (int) memory.getLongVolatile(RING + position(cursor)) - 1;
  }

  @Override
  public void quiesce() {
    sending.quiesce();
    receiving.quiesce();
  }

  @Override
  public void detach() {
    memory.retire();
  }
}
