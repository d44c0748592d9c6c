package dev.ppl.core.element;

/**
 * A node that stands for one participant's wait or hold.
 *
 * <pre>
 * state  ticket:61, phase:3. A ticket is the owner's index:30 and a number of its own:31
 * sort   detail:56, sort:8. The detail of a wait is its thread's id
 * </pre>
 *
 * <p>The owner changes the phase without the latch, and everything else is written under it.
 */
public final class RequestLayout {
  /** Not served yet. */
  public static final int PENDING = 1;

  /** Its value is there for the owner to collect. */
  public static final int GRANTED = 2;

  /** The owner has what it was served. On the held ring it still has to give that back. */
  public static final int COLLECTED = 3;

  /** The owner has gone. Anything that it was served passes on. */
  public static final int CANCELLED = 4;

  /** The owner is finding out whether a gate let it through. */
  public static final int LEAVING = 5;

  // The sorts. Up to LAST_WAIT, a thread is blocked.
  /** Takes what it is served for good, or only shows that a thread waits. */
  public static final int TAKE = 0;

  /** Keeps what it is served on the held ring. */
  public static final int HOLD = 1;

  /** Shows that a thread waits for room in a mailbox. */
  public static final int SEND = 2;

  /** Holds, or is served nothing once a work queue has run dry. */
  public static final int DRAIN = 3;

  public static final int LAST_WAIT = DRAIN;

  /** An AST or signal, served once. */
  public static final int NOTIFY = 4;

  /** A subscription, which is renewed whenever it is served. */
  public static final int SUBSCRIBE = 5;

  private RequestLayout() {}

  static long ticket(int owner, int number) {
    return (long) owner << 34 | (long) (number & Integer.MAX_VALUE) << 3;
  }

  /** Returns the ticket in a state. Or it with a phase to get a state. */
  public static long ticket(long state) {
    return state & ~7L;
  }

  /** Returns the owner's index in a state or ticket. */
  public static int owner(long state) {
    return (int) (state >>> 34);
  }

  /** Returns the phase in a state. */
  public static int phase(long state) {
    return (int) state & 7;
  }

  /** Returns a sort word. */
  public static long typeWord(int type, long detail) {
    return detail << 8 | type;
  }

  /** Returns the sort in a sort word. */
  public static int type(long typeWord) {
    return (int) typeWord & 0xFF;
  }

  /** Returns the detail in a sort word. */
  public static long detail(long typeWord) {
    return typeWord >>> 8;
  }
}
