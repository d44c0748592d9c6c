package dev.ppl;

import dev.ppl.spi.ArrayLengths;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Objects;

/**
 * An array of {@code int} values in shared memory, with {@code long} indexes. It comes from {@link
 * Application#createInts} or {@link Memory#asInts()}. A task that captures it shares the values,
 * and does not copy them.
 *
 * <pre>{@code
 * IntArray values = Ppl.createInts("values", 1000);
 * values.fill(7);
 * values.getAndAdd(0, 1);
 * int[] firstTen = values.slice(0, 10).toArray();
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
public interface IntArray extends Serializable {
  /** Returns the number of values. */
  long length();

  /** Reads one value. */
  int get(long index);

  /** Fills {@code into} with the values from index {@code from} on. */
  void get(long from, int[] into);

  /** Copies {@code count} values from index {@code from} on to {@code into}, at {@code offset}. */
  default void get(long from, int[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    int[] part = new int[count];
    get(from, part);
    System.arraycopy(part, 0, into, offset, count);
  }

  /** Writes one value. */
  void set(long index, int value);

  /** Writes all of {@code values} from index {@code from} on. */
  void set(long from, int[] values);

  /**
   * Writes {@code count} of {@code values}, starting at {@code offset}, from index {@code from} on.
   */
  default void set(long from, int[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    set(from, Arrays.copyOfRange(values, offset, offset + count));
  }

  /** Sets every value. To fill a range, {@link #slice} first. */
  default void fill(int value) {
    for (long index = 0; index < length(); index++) {
      set(index, value);
    }
  }

  /**
   * Copies every value to the start of {@code target}. Slices of one array may overlap.
   *
   * @throws IndexOutOfBoundsException if the target is shorter; nothing is copied then
   */
  default void copyTo(IntArray target) {
    target.set(0, toArray());
  }

  /**
   * Returns a copy of the values on the heap.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if a Java array cannot hold that many
   */
  default int[] toArray() {
    int[] values = new int[ArrayLengths.onHeap(length())];
    get(0, values);
    return values;
  }

  /**
   * Atomically adds to one value.
   *
   * @return the value before the addition
   * @throws IllegalArgumentException if the array is a view of memory that is not aligned to the
   *     size of an {@code int}
   */
  int getAndAdd(long index, int delta);

  /**
   * Returns a view of {@code length} values from index {@code from} on, which shares them with this
   * array.
   */
  IntArray slice(long from, long length);
}
