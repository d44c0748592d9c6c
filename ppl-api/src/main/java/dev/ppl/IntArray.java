package dev.ppl;

import java.io.Serializable;

/** A view of {@link Memory} as ints. It is shared, not copied, when a task captures it. */
public interface IntArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  int get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, int[] into);

  /** Writes one value. */
  void set(long index, int value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, int[] values);

  /** Atomically adds to one value, and returns what it was before. */
  int getAndAdd(long index, int delta);

  /** Returns a view of {@code length} values from index {@code from} on. */
  IntArray slice(long from, long length);
}
