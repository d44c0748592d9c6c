package dev.ppl.core.section;

import dev.ppl.core.element.CellLayout;

/**
 * A section's words in its cell, fixed at creation. Its open handles are the cell's held list.
 *
 * <pre>
 * options + 0   long  size
 * options + 8   long  backing   where the bytes are
 * options + 16  long  file key  tells the user's file from a later one at its path
 * </pre>
 */
public final class SectionLayout {
  public static final int SIZE = CellLayout.OPTIONS;
  public static final int BACKING = CellLayout.OPTIONS + 8;
  static final int FILE_KEY = CellLayout.OPTIONS + 16;

  /** The data file holds the bytes. */
  public static final int DATA_FILE = 0;

  /** The data file holds the URI of the user's file, in ASCII. */
  public static final int USER_FILE = 1;

  /** Likewise, but the creator only reads, and so has reserved no space behind the file's holes. */
  public static final int UNRESERVED_USER_FILE = 2;

  private SectionLayout() {}
}
