package dev.ppl.core.event;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.store.NodeLayout;

/**
 * An event's part of its cell, and its nodes.
 *
 * <pre>
 * word     a {@link FastPathWord}: parameter:29, broadcast:1, holds a trigger:1
 * cell     list of queued triggers; list of triggers in flight; the current one, or 0; how many
 *          triggers have ever become current; whether a reset is under way
 * trigger  whether it is a broadcast; its parameter; how many grants are open; whether any was collected
 * request  while pending: how many triggers had begun when it was made
 *          once granted: the parameter, the trigger, and a subscription's next request
 * </pre>
 */
public final class EventLayout {
  public static final int WORD = CellLayout.LOCK_FREE + 32;
  public static final int RESETTING = CellLayout.OPTIONS;
  public static final int QUEUED = CellLayout.STATE;
  public static final int IN_FLIGHT = CellLayout.STATE + 8;
  public static final int CURRENT = CellLayout.STATE + 16;
  public static final int BEGUN = CellLayout.STATE + 24;

  public static final int BROADCAST = NodeLayout.TYPE;
  public static final int PARAMETER = NodeLayout.VALUE;
  public static final int OPEN_GRANTS = NodeLayout.EXTRA;
  public static final int RECEIVED = NodeLayout.LINK;

  public static final int MADE_AFTER = NodeLayout.LINK;
  public static final int TRIGGER = NodeLayout.EXTRA;
  public static final int SUCCESSOR = NodeLayout.LINK;

  private EventLayout() {}

  /** Tells whether a word holds a trigger. */
  public static boolean holdsTrigger(long word) {
    return (word & 1) != 0;
  }

  static boolean fitsWord(long parameter) {
    return parameter >>> 29 == 0;
  }

  static int contents(long parameter, boolean all) {
    return (int) parameter << 2 | (all ? 3 : 1);
  }

  static long parameter(long word) {
    return (long) FastPathWord.contents(word) >>> 2;
  }

  static boolean isBroadcast(long word) {
    return (word & 2) != 0;
  }

  static long emptied(long word) {
    return word - FastPathWord.contents(word);
  }
}
