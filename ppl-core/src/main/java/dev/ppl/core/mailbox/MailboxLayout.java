package dev.ppl.core.mailbox;

import dev.ppl.core.element.CellLayout;

/**
 * A mailbox's data file. Its cell has only the capacity.
 *
 * <pre>
 * 0    long  send latch
 * 8    long  tail           the cursor at which the next message goes
 * 16   long  head seen      an earlier head, which spares senders the receivers' cache line
 * 24   long  planned tail   the tail after the send that is under way; else the tail
 * 32   long  last size      of the latest message that a sender tried to add
 * 128  long  receive latch
 * 136  long  head           the cursor of the oldest message
 * 256        ring           messages, each a header and its bytes padded to 8, wrapping anywhere
 * </pre>
 *
 * <p>A cursor is a count of messages:32 and a position in the ring, in words:32. A header is the
 * length plus one; 0 = no message yet.
 */
public final class MailboxLayout {
  public static final int CAPACITY = CellLayout.OPTIONS;

  public static final int SEND_LATCH = 0;
  public static final int TAIL = 8;
  public static final int HEAD_SEEN = 16;
  public static final int PLANNED_TAIL = 24;
  public static final int LAST_SIZE = 32;
  public static final int RECEIVE_LATCH = 128;
  public static final int HEAD = 136;
  public static final int RING = 256;

  private MailboxLayout() {}

  /** Returns the room that a message takes. */
  public static long recordLength(int messageLength) {
    return Long.BYTES + ((messageLength + 7L) & -8);
  }

  /** Returns a ring's length: two messages of the greatest size, and the empty header after. */
  public static long ringLength(int capacity) {
    return 2 * recordLength(capacity / 2) + Long.BYTES;
  }

  /** Returns a cursor's position in bytes. */
  public static long position(long cursor) {
    return (cursor & 0xFFFFFFFFL) << 3;
  }

  /** Returns the count of messages in a cursor. */
  static int number(long cursor) {
    return (int) (cursor >>> 32);
  }

  /** Returns how many messages lie between two cursors. */
  public static int messagesBetween(long head, long tail) {
    return Math.max(0, (int) (tail >>> 32) - (int) (head >>> 32));
  }

  /** Returns the cursor after a message. */
  public static long advance(long cursor, int messageLength, long ringLength) {
    long position = position(cursor) + recordLength(messageLength);
    return ((cursor >>> 32) + 1) << 32
        | (position < ringLength ? position : position - ringLength) >>> 3;
  }
}
