package dev.ppl;

import dev.ppl.spi.ArrayLengths;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Objects;

/**
 * An array of {@code double} values in shared memory, with {@code long} indexes. It comes from
 * {@link Application#createDoubles} or {@link Memory#asDoubles()}. A task that captures it shares
 * the values, and does not copy them.
 *
 * <pre>{@code
 * DoubleArray values = Ppl.createDoubles("values", 1000);
 * values.fill(0.5);
 * values.getAndAdd(0, 1);
 * double[] firstTen = values.slice(0, 10).toArray();
 * }</pre>
 *
 * <p>An index or a range outside the array is an {@code IndexOutOfBoundsException}. Every access
 * may also throw a {@link PplException}, as one of {@link Memory} does: with {@link Status#CLOSED}
 * after a close, or with {@link Status#READ_ONLY}.
 *
 * <p><b>Memory consistency.</b> {@link #getAndAdd} orders memory as a {@code volatile} field does.
 * The other methods are plain reads and writes, which need an {@link Element}, a {@link Team} or a
 * task's start and end to order them.
 *
 * <p><b>After a death.</b> What the dead participant wrote stays, and a bulk write may be half
 * done.
 */
public interface DoubleArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  double get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, double[] into);

  /** Copies {@code count} values from index {@code from} on to {@code into}, at {@code offset}. */
  default void get(long from, double[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    double[] part = new double[count];
    get(from, part);
    System.arraycopy(part, 0, into, offset, count);
  }

  /** Writes one value. */
  void set(long index, double value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, double[] values);

  /**
   * Writes {@code count} of {@code values}, starting at {@code offset}, from index {@code from} on.
   */
  default void set(long from, double[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    set(from, Arrays.copyOfRange(values, offset, offset + count));
  }

  /** Sets every value. To fill a range, {@link #slice} first. */
  default void fill(double value) {
    for (long index = 0; index < length(); index++) {
      set(index, value);
    }
  }

  /**
   * Copies every value to the start of {@code target}. Slices of one array may overlap.
   *
   * @throws IndexOutOfBoundsException if the target is shorter; nothing is copied then
   */
  default void copyTo(DoubleArray target) {
    target.set(0, toArray());
  }

  /**
   * Returns a copy of the values on the heap.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if a Java array cannot hold that many
   */
  default double[] toArray() {
    double[] values = new double[ArrayLengths.onHeap(length())];
    get(0, values);
    return values;
  }

  /**
   * Atomically adds to one value.
   *
   * @return the value before the addition
   * @throws IllegalArgumentException if the array is a view of memory that is not aligned to the
   *     size of a {@code double}
   */
  double getAndAdd(long index, double delta);

  /**
   * Returns a view of {@code length} values from index {@code from} on, which shares them with this
   * array.
   */
  DoubleArray slice(long from, long length);
}
