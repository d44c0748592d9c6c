package dev.ppl.core.mailbox;

import static dev.ppl.core.mailbox.MailboxLayout.HEAD;
import static dev.ppl.core.mailbox.MailboxLayout.RING;
import static dev.ppl.core.mailbox.MailboxLayout.TAIL;
import static dev.ppl.core.mailbox.MailboxLayout.position;

import dev.ppl.shm.Region;
import dev.ppl.shm.Words;

/**
 * A mailbox's messages. Senders add them through a {@link RingWriter} and receivers remove them
 * through a {@link RingReader}. The two sides have a latch each, and meet only in the ring.
 */
class MessageRing extends Words {
  /*
   * Invariant: from the head, whole messages follow one another up to an empty header.
   * Takes effect: sending at the store of the header, receiving at the store of the head.
   * Death: before those nothing has changed. A sender may leave the tail one message behind, which
   *   the next sender sees by a planned tail that differs and a header at the tail.
   * Progress: blocking among senders and among receivers; neither side can block the other.
   */

  static final int EMPTY = -1;

  static final int CACHE_LINE = 64 / Long.BYTES;

  /** Both sides prefetch the ring in blocks of this length. */
  static final int BLOCK = 1024 / Long.BYTES;

  final int length;

  MessageRing(Region memory, int length) {
    super(memory, 0, RING + length);
    this.length = length;
  }

  /** Returns the cursor of the oldest message. */
  final long head() {
    return getVolatile(HEAD);
  }

  /** Returns the tail, which may be one message behind unless the caller has repaired it. */
  final long tail() {
    return getVolatile(TAIL);
  }

  /** Returns the size of the message at a cursor, or {@link #EMPTY}. */
  final int sizeAt(long cursor) {
    return (int) getVolatile(RING + position(cursor)) - 1;
  }

  /** Returns the cursor after a message. */
  final long after(long cursor, int size) {
    long next = cursor + MailboxLayout.ONE_MESSAGE + MailboxLayout.recordLength(size);
    return position(next) < length ? next : next - length;
  }

  /** Returns the length of the messages between two cursors. */
  final int used(long head, long tail) {
    int used = position(tail) - position(head);
    return used < 0 ? used + length : used;
  }

  /** Tells whether the bytes of a message at a cursor go on at the start of the ring. */
  final boolean wraps(long cursor, int size) {
    return position(cursor) + MailboxLayout.recordLength(size) > length;
  }

  /** Returns how many of the bytes of a message that wraps lie at the end of the ring. */
  final int bytesBeforeWrap(long cursor) {
    return (length - position(cursor) - 1) * Long.BYTES;
  }

  static boolean entersNewBlock(long from, long to) {
    return (position(from) ^ position(to)) >= BLOCK;
  }
}
