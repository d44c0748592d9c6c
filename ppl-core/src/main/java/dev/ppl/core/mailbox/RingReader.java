package dev.ppl.core.mailbox;

import static dev.ppl.core.mailbox.MailboxLayout.HEAD;
import static dev.ppl.core.mailbox.MailboxLayout.RECEIVE_LATCH;
import static dev.ppl.core.mailbox.MailboxLayout.RING;
import static dev.ppl.core.mailbox.MailboxLayout.position;

import dev.ppl.core.element.ElementContext;
import dev.ppl.shm.Region;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The receivers' side of a ring.
 *
 * <p>A receiver that follows close behind a sender takes each cache line from it while it is still
 * writing there, which slows the stream. So one that has caught up with a stream falls behind on
 * purpose.
 *
 * <p>One side of an exchange of requests and replies spins for each message. An untimed receive
 * then takes the latch before it spins, so that this does not delay the message. A holder that is
 * paused would delay all other receivers, so it does that only while no other participant takes
 * messages.
 *
 * <p>The fields for both are hints, on which threads may race.
 */
final class RingReader extends RingSide {
  /** One side of a round trip also finds its message at once now and then, if it was held up. */
  private static final int FOUND_IN_A_STREAM = 3;

  private static final int REPLIES_IN_AN_EXCHANGE = 64;

  /** Two cycles each, so that the looks of one spin take about as long as a spin elsewhere. */
  private static final int DELAY_STEPS = 16;

  private static final int LOOKS_PER_SPIN = 2;

  /** How far the tail must be ahead of the head, so that the two sides' prefetches do not meet. */
  private static final int LEAST_LEAD = 4 * BLOCK;

  private static final int SHORTEST_PREFETCHED_RING = 4 * LEAST_LEAD;

  /** The hardware prefetches larger messages well enough. */
  private static final int LARGEST_PREFETCHED_MESSAGE = 128;

  /** Each pause is twice as long as the last, since a look at the tail delays the sender too. */
  private static final int MOST_PAUSES = 4;

  /** How many receives in a row have found a message without waiting. */
  private int foundAtOnce;

  /**
   * Counts the messages that have come during a spin, up to {@link #REPLIES_IN_AN_EXCHANGE}. A spin
   * in vain, a stream and another receiver each reset it.
   */
  private int replies;

  /** The head after this participant's last receive. */
  private long knownHead;

  /** How many words the tail is known to be ahead, or 0 if it is not far. */
  private int lead;

  /** Whether the head is nearing a tail that still moves, so that the next receive should pause. */
  private boolean isCatchingUp;

  /** Takes a value that was read only to fetch its cache line. HotSpot drops an unused read. */
  @SuppressWarnings("UnusedVariable")
  private long sink;

  RingReader(ElementContext context, Region memory, int length) {
    super(context, memory, length, RECEIVE_LATCH);
  }

  @Override
  int polledIndex() {
    return MailboxLayout.RECEIVES_POLLED;
  }

  /** Like {@link #head}. A plain read shares its checks with the read of the header. */
  long headUnderLatch() {
    return get(HEAD);
  }

  /** Tells whether there was no message at some moment of the call. It needs no latch. */
  boolean isEmpty() {
    long head = head();
    return sizeAt(head) == EMPTY && head() == head;
  }

  /** Tells whether a receive may skip {@link #spinForMessage}, being in the middle of a stream. */
  boolean expectsMessage() {
    return foundAtOnce >= FOUND_IN_A_STREAM && !isCatchingUp;
  }

  /** Tells whether a receive should take the latch first, and then {@link #awaitReply}. */
  boolean expectsReply() {
    return replies >= REPLIES_IN_AN_EXCHANGE && foundAtOnce < FOUND_IN_A_STREAM;
  }

  /** Has the next receives look for a message before they take the latch. */
  void expectNothing() {
    replies = 0;
    foundAtOnce = 0;
    lead = 0;
    isCatchingUp = false;
  }

  /** Tells whether a message may be there, after some spins if need be. It needs no latch. */
  boolean spinForMessage(int spins) {
    long head = head();
    if (foundAtOnce >= FOUND_IN_A_STREAM) {
      fallBehind(head, spins);
    }
    // Another receiver may move the head meanwhile.
    return awaitSize(head, spins) != EMPTY || !isEmpty();
  }

  /** Like {@link #sizeAt}, under the latch. It spins first, unless another has received since. */
  int awaitReply(long head, int spins) {
    return awaitSize(head, head == knownHead ? spins : 0);
  }

  private int awaitSize(long head, int spins) {
    int size = sizeAt(head);
    if (size != EMPTY) {
      foundAtOnce++;
      return size;
    }
    foundAtOnce = 0;
    int nextLine = RING + Math.min(position(head) + CACHE_LINE, length - 1);
    // Never 0 in the loop. Testing it, and starting from no constant, keeps the delay compiled in.
    int filler = spins;
    for (long left = (long) spins * LOOKS_PER_SPIN; left > 0 && filler != 0; left--) {
      // Polling both lines has them arrive together, instead of one cache miss after the other.
      long fetched = getVolatile(nextLine);
      size = sizeAt(head);
      if (size != EMPTY) {
        sink = fetched;
        replies = Math.min(replies + 1, REPLIES_IN_AN_EXCHANGE);
        return size;
      }
      filler = delay(filler);
    }
    replies = 0;
    return EMPTY;
  }

  /**
   * Passes the time between two looks. {@link Thread#onSpinWait} would make a round trip 5% slower
   * on an AMD Zen 5, and no delay at all takes the lines from a sender that is still writing.
   */
  private static int delay(int filler) {
    for (int step = 0; step < DELAY_STEPS; step++) {
      filler ^= filler >>> 3;
    }
    return filler;
  }

  /** Spins while the senders keep adding messages, until they are well ahead. */
  private void fallBehind(long head, int spins) {
    expectNothing();
    int before = leadOver(head);
    for (int pause = 0; pause < MOST_PAUSES && spins > 0; pause++) {
      for (int left = spins << pause; left > 0; left--) {
        Thread.onSpinWait();
      }
      int now = leadOver(head);
      if (now == before || now > length / 2) {
        return;
      }
      before = now;
    }
  }

  private int leadOver(long head) {
    long tail = tail();
    return MailboxLayout.messagesBetween(head, tail) == 0 ? 0 : used(head, tail);
  }

  /** Moves the oldest message to a buffer's position, under the latch. */
  void take(long head, int size, ByteBuffer into) {
    long next = after(head, size);
    if (entersNewBlock(head, next) && size <= LARGEST_PREFETCHED_MESSAGE) {
      prefetch(next);
    }
    copy(head, size, into);
    publish(HEAD, next);
    if (head != knownHead) {
      replies = 0;
    }
    knownHead = next;
  }

  /** Fetches some cache lines ahead all at once. The hardware does that too late in a stream. */
  private void prefetch(long head) {
    if (foundAtOnce >= FOUND_IN_A_STREAM
        && length >= SHORTEST_PREFETCHED_RING
        && staysBehind(head)
        && length - position(head) >= 2 * BLOCK) {
      long sum = 0;
      for (int ahead = BLOCK; ahead < 2 * BLOCK; ahead += CACHE_LINE) {
        sum += get(RING + position(head) + ahead);
      }
      sink = sum;
    }
  }

  /**
   * Counts a block as read, and tells whether the tail is still far ahead. Only a stream that was
   * far ahead is waited for before the ring is empty: a slow one would be delayed again and again.
   */
  private boolean staysBehind(long head) {
    int known = lead - BLOCK;
    if (known < LEAST_LEAD) {
      known = leadOver(head);
      if (known < 2 * LEAST_LEAD) {
        isCatchingUp = lead != 0 && known > lead; // Else the senders have stopped.
        known = 0;
      }
    }
    lead = known;
    return known != 0;
  }

  /** Drops the oldest message, if there is one, under the latch. */
  void skip() {
    long head = head();
    int size = sizeAt(head);
    if (size != EMPTY) {
      publish(HEAD, after(head, size));
    }
  }

  /** Returns copies of the oldest messages, under the latch. */
  List<byte[]> peek(int most) {
    List<byte[]> messages = new ArrayList<>();
    long cursor = head();
    for (int size = sizeAt(cursor);
        size != EMPTY && messages.size() < most;
        size = sizeAt(cursor)) {
      byte[] message = new byte[size];
      copy(cursor, size, ByteBuffer.wrap(message));
      messages.add(message);
      cursor = after(cursor, size);
    }
    return messages;
  }

  private void copy(long cursor, int size, ByteBuffer into) {
    if (wraps(cursor, size)) {
      copyWrapped(cursor, size, into);
    } else {
      copyOut(RING + position(cursor) + 1, into, into.position(), size);
    }
  }

  private void copyWrapped(long cursor, int size, ByteBuffer into) {
    int beforeWrap = bytesBeforeWrap(cursor);
    copyOut(RING + position(cursor) + 1, into, into.position(), beforeWrap);
    copyOut(RING, into, into.position() + beforeWrap, size - beforeWrap);
  }
}
