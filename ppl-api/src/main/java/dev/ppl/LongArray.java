package dev.ppl;

import dev.ppl.spi.ArrayLengths;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Objects;

/**
 * An array of {@code long} values in shared memory, with {@code long} indexes. It comes from {@link
 * Application#createLongs} or {@link Memory#asLongs()}. A task that captures it shares the values,
 * and does not copy them.
 *
 * <pre>{@code
 * LongArray values = Ppl.createLongs("values", 1000);
 * values.fill(7);
 * values.getAndAdd(0, 1);
 * long[] firstTen = values.slice(0, 10).toArray();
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
public interface LongArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  long get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, long[] into);

  /** Copies {@code count} values from index {@code from} on to {@code into}, at {@code offset}. */
  default void get(long from, long[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    long[] part = new long[count];
    get(from, part);
    System.arraycopy(part, 0, into, offset, count);
  }

  /** Writes one value. */
  void set(long index, long value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, long[] values);

  /**
   * Writes {@code count} of {@code values}, starting at {@code offset}, from index {@code from} on.
   */
  default void set(long from, long[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    set(from, Arrays.copyOfRange(values, offset, offset + count));
  }

  /** Sets every value. To fill a range, {@link #slice} first. */
  default void fill(long value) {
    for (long index = 0; index < length(); index++) {
      set(index, value);
    }
  }

  /**
   * Copies every value to the start of {@code target}. Slices of one array may overlap.
   *
   * @throws IndexOutOfBoundsException if the target is shorter; nothing is copied then
   */
  default void copyTo(LongArray target) {
    target.set(0, toArray());
  }

  /**
   * Returns a copy of the values on the heap.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if a Java array cannot hold that many
   */
  default long[] toArray() {
    long[] values = new long[ArrayLengths.onHeap(length())];
    get(0, values);
    return values;
  }

  /**
   * Atomically adds to one value.
   *
   * @return the value before the addition
   * @throws IllegalArgumentException if the array is a view of memory that is not aligned to the
   *     size of a {@code long}
   */
  long getAndAdd(long index, long delta);

  /**
   * Returns a view of {@code length} values from index {@code from} on, which shares them with this
   * array.
   */
  LongArray slice(long from, long length);
}
