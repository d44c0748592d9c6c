package dev.ppl.core.map;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.map.TableReader.StoredEntry;
import java.util.AbstractCollection;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A map's keys, values and entries as collections. They are live, and support removal. */
final class MapViews {
  private static final int CHARACTERISTICS = Spliterator.CONCURRENT | Spliterator.NONNULL;

  private MapViews() {}

  static final class Keys<K> extends AbstractSet<K> {
    private final MapHandle<K, ?> handle;

    Keys(MapHandle<K, ?> handle) {
      this.handle = handle;
    }

    @Override
    public Iterator<K> iterator() {
      return new DecodingIterator<>(handle.map, false, handle::keyOf);
    }

    @Override
    public Spliterator<K> spliterator() {
      return Spliterators.spliterator(this, CHARACTERISTICS | Spliterator.DISTINCT);
    }

    @Override
    public int size() {
      return handle.size();
    }

    @Override
    public boolean contains(@Nullable Object key) {
      return handle.containsKey(key);
    }

    @Override
    public boolean remove(@Nullable Object key) {
      return handle.removeKey(key);
    }
  }

  static final class Values<V> extends AbstractCollection<V> {
    private final MapHandle<?, V> handle;

    Values(MapHandle<?, V> handle) {
      this.handle = handle;
    }

    @Override
    public Iterator<V> iterator() {
      return new DecodingIterator<>(handle.map, true, entry -> handle.valueOf(entry.value()));
    }

    @Override
    public Spliterator<V> spliterator() {
      return Spliterators.spliterator(this, CHARACTERISTICS);
    }

    @Override
    public int size() {
      return handle.size();
    }

    @Override
    public boolean contains(@Nullable Object value) {
      return handle.containsValue(value);
    }

    @Override
    public boolean remove(@Nullable Object value) {
      if (value == null) {
        return false;
      }
      byte[] unwanted = handle.valueBytes(value);
      for (EntryCursor cursor = new EntryCursor(handle.map, true); cursor.hasNext(); ) {
        StoredEntry entry = cursor.next();
        if (Arrays.equals(entry.value(), unwanted)
            && handle.compareAndSet(entry.key(), unwanted, null)) {
          return true;
        }
      }
      return false;
    }

    @Override
    public boolean removeIf(Predicate<? super V> filter) {
      requireNonNull(filter, "filter");
      return removeUnchanged(handle, entry -> filter.test(handle.valueOf(entry.value())));
    }

    @Override
    public void clear() {
      handle.clear();
    }
  }

  static final class Entries<K, V> extends AbstractSet<Map.Entry<K, V>> {
    private final MapHandle<K, V> handle;

    Entries(MapHandle<K, V> handle) {
      this.handle = handle;
    }

    @Override
    public Iterator<Map.Entry<K, V>> iterator() {
      return new DecodingIterator<>(handle.map, true, entry -> new WritingEntry<>(handle, entry));
    }

    @Override
    public Spliterator<Map.Entry<K, V>> spliterator() {
      return Spliterators.spliterator(this, CHARACTERISTICS | Spliterator.DISTINCT);
    }

    @Override
    public int size() {
      return handle.size();
    }

    @Override
    public boolean contains(@Nullable Object other) {
      return other instanceof Map.Entry<?, ?> entry
          && isWhole(entry)
          && handle.containsEntry(entry.getKey(), entry.getValue());
    }

    @Override
    public boolean remove(@Nullable Object other) {
      return other instanceof Map.Entry<?, ?> entry
          && isWhole(entry)
          && handle.remove(entry.getKey(), entry.getValue());
    }

    private static boolean isWhole(Map.Entry<?, ?> entry) {
      return entry.getKey() != null && entry.getValue() != null;
    }

    @Override
    public boolean removeIf(Predicate<? super Map.Entry<K, V>> filter) {
      requireNonNull(filter, "filter");
      return removeUnchanged(handle, entry -> filter.test(new WritingEntry<>(handle, entry)));
    }
  }

  /**
   * Removes the entries that a filter accepts, except those that have changed since it saw them.
   */
  private static boolean removeUnchanged(MapHandle<?, ?> handle, Predicate<StoredEntry> filter) {
    boolean removed = false;
    for (EntryCursor cursor = new EntryCursor(handle.map, true); cursor.hasNext(); ) {
      StoredEntry entry = cursor.next();
      removed |= filter.test(entry) && handle.compareAndSet(entry.key(), entry.value(), null);
    }
    return removed;
  }

  /** An entry whose {@code setValue} writes to the map. It serializes as a plain copy. */
  @SuppressWarnings("serial")
  private static final class WritingEntry<K, V> extends AbstractMap.SimpleEntry<K, V> {
    private final MapHandle<K, V> handle;
    private final byte[] keyBytes;

    WritingEntry(MapHandle<K, V> handle, StoredEntry entry) {
      super(handle.keyOf(entry), handle.valueOf(entry.value()));
      this.handle = handle;
      keyBytes = entry.key();
    }

    @Override
    public V setValue(V value) {
      handle.map.exchange(keyBytes, Segment.When.ALWAYS, null, handle.valueBytes(value));
      return super.setValue(value);
    }

    private Object writeReplace() {
      return new AbstractMap.SimpleImmutableEntry<>(this);
    }
  }

  private static final class DecodingIterator<T> implements Iterator<T> {
    private final MapElement map;
    private final EntryCursor cursor;
    private final Function<StoredEntry, T> decoder;
    private byte @Nullable [] lastKey;

    DecodingIterator(MapElement map, boolean withValues, Function<StoredEntry, T> decoder) {
      this.map = map;
      this.decoder = decoder;
      cursor = new EntryCursor(map, withValues);
    }

    @Override
    public boolean hasNext() {
      return cursor.hasNext();
    }

    @Override
    public T next() {
      StoredEntry entry = cursor.next();
      lastKey = entry.key();
      return decoder.apply(entry);
    }

    @Override
    public void remove() {
      if (lastKey == null) {
        throw new IllegalStateException("call next before each remove");
      }
      map.exchange(lastKey, Segment.When.PRESENT, null, null);
      lastKey = null;
    }
  }
}
