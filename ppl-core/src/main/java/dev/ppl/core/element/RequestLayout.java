package dev.ppl.core.element;

/**
 * A node that stands for one participant's wait or hold; {@link Requests} describes its life.
 *
 * <pre>
 * state  ticket:61, phase:3. A ticket is the owner's index:30 and a number of its own:31
 * type   detail:48, slot to notify plus one:12, type:4. The detail of a wait is its thread's id.
 *        Without a slot, the owner sleeps on the element's event count
 * </pre>
 *
 * <p>The owner changes the phase without the latch. Everything else is written under it.
 */
public final class RequestLayout {
  /** Not granted yet. */
  public static final int PENDING = 1;

  /** Its value is there for the owner to collect. */
  public static final int GRANTED = 2;

  /** The owner has what it was granted. On the held list it still has to give that back. */
  public static final int COLLECTED = 3;

  /** The owner has given up or departed. Anything that it was granted goes back to the element. */
  public static final int CANCELLED = 4;

  /** The owner is finding out whether a gate let it through. */
  public static final int LEAVING = 5;

  /** A hold that its owner has released, and may take again until somebody revokes it. */
  public static final int CACHED = 6;

  /** A hold that its owner must give back under the latch, instead of caching it. */
  public static final int RECALLED = 7;

  // The types. Up to LAST_WAIT, a thread is blocked.
  /** Keeps what it is granted permanently, or only shows that a thread waits. */
  public static final int TAKE = 0;

  /** Has to give back what it is granted, and stays on the held list until then. */
  public static final int HOLD = 1;

  /** Shows that a thread waits for room in a mailbox. */
  public static final int SEND = 2;

  /** Like {@link #HOLD}, but is granted nothing once a work queue has no items and no claims. */
  public static final int DRAIN = 3;

  public static final int LAST_WAIT = DRAIN;

  /** An AST or signal, granted once. */
  public static final int NOTIFY = 4;

  /** A subscription, which is renewed whenever it is granted. */
  public static final int SUBSCRIBE = 5;

  private static final int DETAIL_SHIFT = 16;

  private RequestLayout() {}

  static long ticket(int owner, int number) {
    return (long) owner << 34 | (long) (number & Integer.MAX_VALUE) << 3;
  }

  /** Returns the ticket in a state. A state is {@code ticket | phase}. */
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

  static long typeWord(int type, int slotToNotify, long detail) {
    return detail << DETAIL_SHIFT | (slotToNotify + 1L) << 4 | type;
  }

  /** Returns a type word with another detail, of which only the low bits are kept. */
  public static long withDetail(long typeWord, long detail) {
    return typeWord(type(typeWord), slotToNotify(typeWord), detail);
  }

  /** Returns the slot whose dispatcher must hear of a grant, or -1. */
  static int slotToNotify(long typeWord) {
    return ((int) typeWord >>> 4 & 0xFFF) - 1;
  }

  /**
   * Extends a detail, which holds the low 48 bits of a counter, to 64 bits, given a nearby value of
   * that counter.
   */
  public static long detailNear(long typeWord, long near) {
    return near + (((detail(typeWord) - near) << DETAIL_SHIFT) >> DETAIL_SHIFT);
  }

  /** Returns the type in a type word. */
  public static int type(long typeWord) {
    return (int) typeWord & 0xF;
  }

  /** Returns the detail in a type word. */
  public static long detail(long typeWord) {
    return typeWord >>> DETAIL_SHIFT;
  }
}
