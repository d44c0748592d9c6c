package dev.ppl.core.gate;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.NodeLayout;

/**
 * A gate's part of its cell, and of its nodes.
 *
 * <pre>
 * word           openings:40, version:24. The openings go on from the cell's last gate
 * posts, waits   what an opening takes
 * once each      1 = a participant counts once per opening
 * first opening  the openings when it was created
 * posted         all posts ever, when repeats count
 * post list      a node for each post not yet used, when they do not; its value is the poster
 * cleared        the opening up to which used posts have left that list
 * chosen         in a request or post: the opening that it is part of, once the word gets there
 * </pre>
 */
public final class GateLayout {
  public static final int WORD = CellLayout.LOCK_FREE + 24;
  public static final int POSTS = CellLayout.OPTIONS;
  public static final int WAITS = CellLayout.OPTIONS + 8;
  public static final int ONCE_EACH = CellLayout.OPTIONS + 16;
  public static final int FIRST_OPENING = CellLayout.OPTIONS + 24;
  public static final int POSTED = CellLayout.STATE;
  public static final int POST_LIST = CellLayout.STATE + 8;
  public static final int CLEARED = CellLayout.STATE + 16;
  public static final int POSTER = NodeLayout.VALUE;
  public static final int CHOSEN = NodeLayout.EXTRA;

  private static final int VERSION_BITS = 24;

  /** A new gate counts its openings from near here, so that the count is always positive. */
  static final long FIRST_BASE = 1L << 40;

  private GateLayout() {}

  /** Returns the whole count of openings, from its low bits in a word and a whole count near it. */
  public static long openings(long word, long near) {
    return near + (((word >>> VERSION_BITS) - near) << VERSION_BITS >> VERSION_BITS);
  }

  /** Tells whether the number in a node says that it was part of an opening that has happened. */
  public static boolean hasPassed(long chosen, long openings) {
    return chosen != 0 && chosen <= openings;
  }

  static long opened(long word) {
    return ((word >>> VERSION_BITS) + 1) << VERSION_BITS;
  }

  static long nextVersion(long word) {
    return word >>> VERSION_BITS << VERSION_BITS | ((word + 1) & ((1 << VERSION_BITS) - 1));
  }
}
