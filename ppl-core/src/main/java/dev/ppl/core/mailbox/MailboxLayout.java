package dev.ppl.core.mailbox;

import dev.ppl.core.element.CellLayout;

/**
 * A mailbox's data file, an array of longs. Indexes, positions and lengths count those words, and
 * only a message's size counts bytes. Its cell has only the capacity.
 *
 * <pre>
 * 0   send latch
 * 1   tail             the cursor at which the next message goes
 * 2   head seen        an earlier head, which spares senders the receivers' cache line
 * 3   planned tail     the tail after the send that is under way; else the tail
 * 4   last size        of the latest message that a sender tried to add
 * 5   sends polled     1 = each send ends with a fence; see RingSide
 * 16  receive latch
 * 17  head             the cursor of the oldest message
 * 18  receives polled  likewise
 * 32  ring             messages, each a header and its bytes in whole words, wrapping anywhere
 * </pre>
 *
 * <p>A cursor is a count of messages:32 and a position in the ring:32. A header is the size plus
 * one; 0 = no message yet.
 */
public final class MailboxLayout {
  public static final int CAPACITY = CellLayout.OPTIONS;

  public static final int SEND_LATCH = 0;
  public static final int TAIL = 1;
  public static final int HEAD_SEEN = 2;
  public static final int PLANNED_TAIL = 3;
  public static final int LAST_SIZE = 4;
  public static final int SENDS_POLLED = 5;
  public static final int RECEIVE_LATCH = 16;
  public static final int HEAD = 17;
  public static final int RECEIVES_POLLED = 18;
  public static final int RING = 32;

  /** What a cursor gains in its count with each message. */
  static final long ONE_MESSAGE = 1L << Integer.SIZE;

  private MailboxLayout() {}

  /** Returns the room that a message takes. */
  static int recordLength(int size) {
    return (size + 2 * Long.BYTES - 1) >>> 3;
  }

  /** Returns a ring's length: two messages of the greatest size, and the empty header after. */
  static int ringLength(int capacity) {
    return 2 * recordLength(capacity / 2) + 1;
  }

  /** Returns the bytes in a mailbox's file. */
  static long fileSize(int capacity) {
    return ((long) RING + ringLength(capacity)) * Long.BYTES;
  }

  static int position(long cursor) {
    return (int) cursor;
  }

  /** Returns the count of messages in a cursor. */
  static int number(long cursor) {
    return (int) (cursor >>> Integer.SIZE);
  }

  /** Returns how many messages lie between two cursors. */
  static int messagesBetween(long head, long tail) {
    return Math.max(0, number(tail) - number(head));
  }
}
