package dev.ppl.core.store;

/**
 * What a transaction records in its participant's slot, so that a survivor can end it.
 *
 * <pre>
 * 0    long[4]     latches       where each latch is that it holds or last tried for; 0 = none
 * 32   long[4][3]  publications  offset, expected value, new value
 * 128  long        state         number of undo entries; once committed, -(number of publications)
 * 136  long[][2]   undo entries  offset, earlier value
 * </pre>
 */
public final class JournalLayout {
  public static final int LATCHES = 0;
  public static final int MOST_LATCHES = 4;
  public static final int PUBLICATIONS = 32;
  public static final int MOST_PUBLICATIONS = 4;
  public static final int PUBLICATION_LENGTH = 24;
  public static final int PUBLICATION_EXPECTED = 8;
  public static final int PUBLICATION_VALUE = 16;
  public static final int STATE = 128;
  public static final int UNDO_ENTRIES = 136;
  public static final int UNDO_ENTRY_LENGTH = 16;
  public static final int UNDO_VALUE = 8;
  public static final int LENGTH = 768;

  private JournalLayout() {}
}
