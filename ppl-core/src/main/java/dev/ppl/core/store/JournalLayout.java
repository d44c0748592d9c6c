package dev.ppl.core.store;

/**
 * The trace that one transaction leaves in its author's slot.
 *
 * <pre>
 * 0    long[4]     latches       where each latch is that it holds or last tried for; 0 = none
 * 32   long[4][3]  publications  offset, expected value, new value
 * 128              undo log      its state is minus the number of publications once committed
 * </pre>
 */
public final class JournalLayout {
  public static final int LATCHES = 0;
  public static final int MOST_LATCHES = 4;
  public static final int PUBLICATIONS = 32;
  public static final int MOST_PUBLICATIONS = 4;
  public static final int PUBLICATION_LENGTH = 24;
  public static final int UNDO_LOG = 128;
  public static final int LENGTH = 768;

  private JournalLayout() {}
}
