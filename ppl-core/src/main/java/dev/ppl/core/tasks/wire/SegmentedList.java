package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A list like an {@link ArrayList}, but in segments, for the results of a long map. It arrives in
 * another JVM as an {@code ArrayList}.
 *
 * <p>G1 allocates one long array in the old generation. There it keeps its young elements alive
 * even after the program has dropped it, so every result would be copied twice and promoted.
 */
@SuppressWarnings("serial") // writeReplace stands in for every field
public final class SegmentedList<E extends @Nullable Object> extends AbstractList<E>
    implements RandomAccess, Serializable {
  private static final int SHIFT = 14;

  /** Far less than half of G1's smallest region, from which size on an array is old. */
  static final int SEGMENT = 1 << SHIFT;

  /** An array of this many uncompressed references fills that half. */
  private static final int MAX_UNSEGMENTED = 4 * SEGMENT;

  private final ArrayList<@Nullable Object[]> segments = new ArrayList<>();
  private int size;

  /** Returns an empty list for this many elements, which has segments only if it needs them. */
  public static <E extends @Nullable Object> List<E> orArrayList(int expectedSize) {
    return expectedSize > MAX_UNSEGMENTED ? new SegmentedList<>() : new ArrayList<>(expectedSize);
  }

  private Object writeReplace() {
    return new ArrayList<>(this);
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public E get(int index) {
    return at(Objects.checkIndex(index, size));
  }

  @Override
  public E set(int index, E element) {
    E old = get(index);
    put(index, element);
    return old;
  }

  @Override
  public void add(int index, E element) {
    insert(index, new Object[] {element});
  }

  @Override
  public boolean addAll(Collection<? extends E> elements) {
    return addAll(size, elements);
  }

  @Override
  public boolean addAll(int index, Collection<? extends E> elements) {
    @Nullable Object[] added = elements.toArray();
    insert(index, added);
    return added.length > 0;
  }

  private void insert(int index, @Nullable Object[] added) {
    Objects.checkIndex(index, size + 1L);
    int end = size;
    grow(added.length);
    for (int from = end - 1; from >= index; from--) {
      put(from + added.length, at(from));
    }
    copyIn(index, added);
  }

  private void grow(int count) {
    int longer = Math.addExact(size, count);
    while ((long) segments.size() << SHIFT < longer) {
      segments.add(new Object[SEGMENT]);
    }
    size = longer;
    modCount++;
  }

  private void copyIn(int index, @Nullable Object[] elements) {
    for (int done = 0; done < elements.length; ) {
      int within = (index + done) % SEGMENT;
      int part = Math.min(elements.length - done, SEGMENT - within);
      System.arraycopy(elements, done, segments.get((index + done) >> SHIFT), within, part);
      done += part;
    }
  }

  @Override
  public E remove(int index) {
    E removed = get(index);
    removeRange(index, index + 1);
    return removed;
  }

  @Override
  protected void removeRange(int from, int to) {
    int count = to - from;
    for (int index = from; index < size; index++) {
      put(index, index < size - count ? at(index + count) : null);
    }
    size -= count;
    modCount++;
  }

  /** The inherited method, like the next two, would move the rest of the list for each removal. */
  @Override
  public boolean removeIf(Predicate<? super E> filter) {
    ArrayList<E> kept = new ArrayList<>(this);
    if (!kept.removeIf(filter)) {
      return false;
    }
    copyIn(0, kept.toArray());
    removeRange(kept.size(), size);
    return true;
  }

  @Override
  public boolean removeAll(Collection<?> unwanted) {
    return removeIf(unwanted::contains);
  }

  @Override
  public boolean retainAll(Collection<?> wanted) {
    requireNonNull(wanted);
    return removeIf(element -> !wanted.contains(element));
  }

  @SuppressWarnings({"unchecked", "NullAway"}) // only elements are stored, and those may be null
  private E at(int index) {
    return (E) segments.get(index >> SHIFT)[index & (SEGMENT - 1)];
  }

  private void put(int index, @Nullable Object element) {
    segments.get(index >> SHIFT)[index & (SEGMENT - 1)] = element;
  }
}
