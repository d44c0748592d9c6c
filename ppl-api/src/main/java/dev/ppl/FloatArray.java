package dev.ppl;

import dev.ppl.spi.ArrayLengths;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Objects;

/** A view of {@link Memory} as floats. It is shared, not copied, when a task captures it. */
public interface FloatArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  float get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, float[] into);

  /** Copies {@code count} values from index {@code from} on to {@code into}, at {@code offset}. */
  default void get(long from, float[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    float[] part = new float[count];
    get(from, part);
    System.arraycopy(part, 0, into, offset, count);
  }

  /** Writes one value. */
  void set(long index, float value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, float[] values);

  /**
   * Writes {@code count} of {@code values}, starting at {@code offset}, from index {@code from} on.
   */
  default void set(long from, float[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    set(from, Arrays.copyOfRange(values, offset, offset + count));
  }

  /** Sets every value. To fill a range, {@link #slice} first. */
  default void fill(float value) {
    for (long index = 0; index < length(); index++) {
      set(index, value);
    }
  }

  /**
   * Copies every value to the start of {@code target}. Slices of one array may overlap.
   *
   * @throws IndexOutOfBoundsException if the target is shorter; nothing is copied then
   */
  default void copyTo(FloatArray target) {
    target.set(0, toArray());
  }

  /**
   * Returns a copy of the values on the heap.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if a Java array cannot hold that many
   */
  default float[] toArray() {
    float[] values = new float[ArrayLengths.onHeap(length())];
    get(0, values);
    return values;
  }

  /** Atomically adds to one value, and returns what it was before. */
  float getAndAdd(long index, float delta);

  /** Returns a view of {@code length} values from index {@code from} on. */
  FloatArray slice(long from, long length);
}
