package dev.ppl.core.mailbox;

import static dev.ppl.core.mailbox.MailboxLayout.HEAD_SEEN;
import static dev.ppl.core.mailbox.MailboxLayout.LAST_SIZE;
import static dev.ppl.core.mailbox.MailboxLayout.PLANNED_TAIL;
import static dev.ppl.core.mailbox.MailboxLayout.RING;
import static dev.ppl.core.mailbox.MailboxLayout.SEND_LATCH;
import static dev.ppl.core.mailbox.MailboxLayout.TAIL;
import static dev.ppl.core.mailbox.MailboxLayout.position;
import static dev.ppl.core.mailbox.MailboxLayout.recordLength;

import dev.ppl.core.element.ElementContext;
import dev.ppl.shm.Region;
import java.nio.ByteBuffer;

/** The senders' side of a ring. Every method that reads or writes it needs its latch. */
final class RingWriter extends RingSide {
  private static final int LEAST_SPINS_WHEN_FULL = 32;
  private static final int MOST_SPINS_WHEN_FULL = 128;

  // What this participant last knew under the latch. It holds while the planned tail is this tail,
  // since every send changes that word, and a cursor recurs only after 2^32 messages.
  private long knownTail;
  private int knownRoom;

  RingWriter(ElementContext context, Region memory, int length) {
    super(context, memory, length, SEND_LATCH);
  }

  @Override
  int polledIndex() {
    return MailboxLayout.SENDS_POLLED;
  }

  /**
   * Returns how long a sender that has found no room for a record lets the receivers get ahead,
   * since each look at the head costs them a cache miss. A spin takes about as long as a receive,
   * so they free an eighth of the ring, unless that is very little or very much.
   */
  int spinsWhenFull(int recordLength) {
    int eighth = length / recordLength / 8;
    return Math.max(LEAST_SPINS_WHEN_FULL, Math.min(eighth, MOST_SPINS_WHEN_FULL));
  }

  /** Adds some bytes of a buffer as a message if they fit, and tells whether they did. */
  boolean put(ByteBuffer message, int start, int size) {
    set(LAST_SIZE, size);
    int needed = recordLength(size);
    // Each case has its own call of append. Sharing one makes a stream about 4% slower on Java 25.
    if (get(PLANNED_TAIL) == knownTail && knownRoom >= needed) {
      append(message, start, size);
      return true;
    }
    if (!findRoom(needed)) {
      return false;
    }
    append(message, start, size);
    return true;
  }

  private void append(ByteBuffer message, int start, int size) {
    int needed = recordLength(size);
    long tail = knownTail;
    // The header is 0 already. This starts taking its cache line from a receiver that polls it.
    set(RING + position(tail), 0);
    long next = after(tail, size);
    set(PLANNED_TAIL, next);
    set(RING + position(next), 0);
    if (wraps(tail, size)) {
      copyWrapped(tail, message, start, size);
    } else {
      copyIn(RING + position(tail) + 1, message, start, size);
    }
    publish(RING + position(tail), size + 1L);
    setRelease(TAIL, next);
    knownRoom -= needed;
    knownTail = next;
    if (entersNewBlock(tail, next) && needed <= BLOCK) {
      prefetch(position(next));
    }
  }

  private boolean findRoom(int needed) {
    long tail = repairedTail();
    int room = room(get(HEAD_SEEN), tail);
    if (room < needed) {
      long head = head();
      set(HEAD_SEEN, head);
      room = room(head, tail);
    }
    knownRoom = room;
    knownTail = tail;
    return room >= needed;
  }

  private void copyWrapped(long tail, ByteBuffer message, int start, int size) {
    int beforeWrap = bytesBeforeWrap(tail);
    copyIn(RING + position(tail) + 1, message, start, beforeWrap);
    copyIn(RING, message, start + beforeWrap, size - beforeWrap);
  }

  /**
   * Takes some cache lines ahead of the tail from the receivers all at once, by storing into free
   * space. Otherwise each send waits for a line of its own.
   */
  private void prefetch(int tail) {
    if (Math.min(knownRoom, length - tail) >= 2 * BLOCK) {
      for (int ahead = BLOCK; ahead < 2 * BLOCK; ahead += CACHE_LINE) {
        set(RING + tail + ahead, 0);
      }
    }
  }

  private long repairedTail() {
    long tail = get(TAIL);
    long planned = get(PLANNED_TAIL);
    // Looking at the header every time would fetch the line that a receiver is polling.
    if (planned != tail && sizeAt(tail) != EMPTY) {
      tail = planned;
      setRelease(TAIL, tail);
    }
    return tail;
  }

  /** One word stays free for the empty header. */
  private int room(long head, long tail) {
    return length - used(head, tail) - 1;
  }

  /** Returns how many more messages like the latest would fit. */
  int remainingCapacity() {
    long tail = repairedTail();
    return room(head(), tail) / recordLength((int) get(LAST_SIZE));
  }

  /** Returns the number of messages. */
  int count() {
    long tail = repairedTail();
    return MailboxLayout.messagesBetween(head(), tail);
  }
}
