package dev.ppl;

import java.io.Serializable;

/** A view of {@link Memory} as longs. It is shared, not copied, when a task captures it. */
public interface LongArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  long get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, long[] into);

  /** Writes one value. */
  void set(long index, long value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, long[] values);

  /** Atomically adds to one value, and returns what it was before. */
  long getAndAdd(long index, long delta);

  /** Returns a view of {@code length} values from index {@code from} on. */
  LongArray slice(long from, long length);
}
