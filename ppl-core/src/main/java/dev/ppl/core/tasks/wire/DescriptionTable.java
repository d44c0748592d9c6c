package dev.ppl.core.tasks.wire;

/**
 * Where both ends of a {@link Wire} find descriptions of classes, so that a message needs only
 * their numbers.
 */
public interface DescriptionTable {
  /** The highest number that a description can have. */
  int MAX_ID = 4096;

  /** Stands for a description that is not in the table, and travels in the message instead. */
  int NO_ID = 0;

  /**
   * Returns the number of a description, which is added if it is new, or {@link #NO_ID} if the
   * table is full.
   */
  int intern(byte[] description);

  /** Returns the description to which any process has given a number. */
  byte[] lookUp(int id);
}
