package dev.ppl;

import java.io.Serializable;

/** A view of {@link Memory} as doubles. It is shared, not copied, when a task captures it. */
public interface DoubleArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  double get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, double[] into);

  /** Writes one value. */
  void set(long index, double value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, double[] values);

  /** Atomically adds to one value, and returns what it was before. */
  double getAndAdd(long index, double delta);

  /** Returns a view of {@code length} values from index {@code from} on. */
  DoubleArray slice(long from, long length);
}
