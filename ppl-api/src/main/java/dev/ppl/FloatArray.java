package dev.ppl;

import java.io.Serializable;

/** A view of {@link Memory} as floats. It is shared, not copied, when a task captures it. */
public interface FloatArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  float get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, float[] into);

  /** Writes one value. */
  void set(long index, float value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, float[] values);

  /** Atomically adds to one value, and returns what it was before. */
  float getAndAdd(long index, float delta);

  /** Returns a view of {@code length} values from index {@code from} on. */
  FloatArray slice(long from, long length);
}
