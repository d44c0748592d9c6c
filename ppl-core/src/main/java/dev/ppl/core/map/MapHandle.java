package dev.ppl.core.map;

import static dev.ppl.core.map.Segment.When.ABSENT;
import static dev.ppl.core.map.Segment.When.ALWAYS;
import static dev.ppl.core.map.Segment.When.PRESENT;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Codec;
import dev.ppl.SharedMap;
import dev.ppl.core.map.TableReader.StoredEntry;
import java.io.Serializable;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A map as users see it: a {@link MapElement} and two codecs. */
@SuppressWarnings("serial") // writeReplace stands in for every field
final class MapHandle<K, V> extends AbstractMap<K, V> implements SharedMap<K, V> {
  /** The serialized form. */
  private record SerialForm(MapElement map, Codec<?> keys, Codec<?> values)
      implements Serializable {
    private static final long serialVersionUID = 1;

    private Object readResolve() {
      return new MapHandle<>(map, keys, values);
    }
  }

  final MapElement map;
  private final Codec<K> keys;
  private final Codec<V> values;

  MapHandle(MapElement map, Codec<K> keys, Codec<V> values) {
    this.map = map;
    this.keys = requireNonNull(keys, "keys");
    this.values = requireNonNull(values, "values");
  }

  private Object writeReplace() {
    return new SerialForm(map, keys, values);
  }

  /** Another type of key is a {@link ClassCastException} from the codec, as {@link Map} allows. */
  @SuppressWarnings("unchecked")
  private byte[] keyBytes(@Nullable Object key) {
    return keys.encode((K) requireNonNull(key, "key"));
  }

  /** Returns a copy, for a key that is kept while a codec runs, which may use its array again. */
  private byte[] keptKeyBytes(@Nullable Object key) {
    return keyBytes(key).clone();
  }

  @SuppressWarnings("unchecked")
  byte[] valueBytes(@Nullable Object value) {
    return requireNonNull(
        values.encode((V) requireNonNull(value, "value")), "the codec returned null");
  }

  /** Decodes a copy, because the result may be the array itself, and the caller may change it. */
  K keyOf(StoredEntry entry) {
    return keys.decode(entry.key().clone());
  }

  /** Like {@link #keyOf}, for bytes that will be compared with the map's later. */
  V valueOf(byte[] kept) {
    return values.decode(kept.clone());
  }

  private @Nullable V decode(byte @Nullable [] value) {
    return value == null ? null : values.decode(value);
  }

  @Override
  public @Nullable V get(@Nullable Object key) {
    return decode(map.get(keyBytes(key), true));
  }

  @Override
  public boolean containsKey(@Nullable Object key) {
    return map.get(keyBytes(key), false) != null;
  }

  boolean containsEntry(Object key, Object value) {
    return Arrays.equals(map.get(keyBytes(key), true), valueBytes(value));
  }

  @Override
  public boolean containsValue(@Nullable Object value) {
    byte[] wanted = valueBytes(value);
    for (EntryCursor cursor = new EntryCursor(map, true); cursor.hasNext(); ) {
      if (Arrays.equals(cursor.next().value(), wanted)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public int size() {
    return (int) Math.min(map.count(Integer.MAX_VALUE), Integer.MAX_VALUE);
  }

  @Override
  public boolean isEmpty() {
    return map.count(1) == 0;
  }

  @Override
  public @Nullable V put(K key, V value) {
    return decode(map.exchange(keptKeyBytes(key), ALWAYS, null, valueBytes(value)));
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return decode(map.exchange(keptKeyBytes(key), ABSENT, null, valueBytes(value)));
  }

  @Override
  public @Nullable V replace(K key, V value) {
    return decode(map.exchange(keptKeyBytes(key), PRESENT, null, valueBytes(value)));
  }

  @Override
  public boolean replace(K key, V expected, V value) {
    return compareAndSet(keptKeyBytes(key), valueBytes(expected).clone(), valueBytes(value));
  }

  @Override
  public @Nullable V remove(@Nullable Object key) {
    return decode(map.exchange(keyBytes(key), PRESENT, null, null));
  }

  @Override
  public boolean remove(@Nullable Object key, @Nullable Object expected) {
    byte[] keyBytes = keptKeyBytes(key);
    return expected != null && compareAndSet(keyBytes, valueBytes(expected), null);
  }

  boolean removeKey(@Nullable Object key) {
    return map.exchange(keyBytes(key), PRESENT, null, null) != null;
  }

  /** Changes a key's value if it is the expected one. For both, null means that there is none. */
  boolean compareAndSet(byte[] key, byte @Nullable [] expected, byte @Nullable [] value) {
    return Arrays.equals(
        map.exchange(key, expected == null ? ABSENT : PRESENT, expected, value), expected);
  }

  @Override
  public void clear() {
    new EntryCursor(map, false)
        .forEachRemaining(entry -> map.exchange(entry.key(), PRESENT, null, null));
  }

  // ConcurrentMap's own versions of what follows encode the old value again to compare it. They
  // would loop for ever if a function changed that value, or if a codec gave other bytes the
  // second time.

  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    byte[] keyBytes = keptKeyBytes(key);
    return update(keyBytes, map.get(keyBytes, true), earlier -> function.apply(key, earlier));
  }

  @Override
  public @Nullable V computeIfPresent(
      K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
    requireNonNull(function, "function");
    return compute(key, (unused, earlier) -> earlier == null ? null : function.apply(key, earlier));
  }

  @Override
  public @Nullable V merge(
      K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> function) {
    requireNonNull(value, "value");
    requireNonNull(function, "function");
    return compute(
        key, (unused, earlier) -> earlier == null ? value : function.apply(earlier, value));
  }

  @Override
  public void replaceAll(BiFunction<? super K, ? super V, ? extends V> function) {
    requireNonNull(function, "function");
    for (EntryCursor cursor = new EntryCursor(map, true); cursor.hasNext(); ) {
      StoredEntry entry = cursor.next();
      K key = keyOf(entry);
      update(
          entry.key(),
          entry.value(),
          earlier ->
              earlier == null ? null : requireNonNull(function.apply(key, earlier), "value"));
    }
  }

  /** Applies a function until its result replaces the very bytes that it was given. */
  @CanIgnoreReturnValue
  private @Nullable V update(
      byte[] key, byte @Nullable [] first, Function<@Nullable V, @Nullable V> function) {
    byte[] expected = first;
    while (true) {
      V result = function.apply(expected == null ? null : valueOf(expected));
      if (expected == null && result == null) {
        return null;
      }
      byte[] found =
          map.exchange(
              key,
              expected == null ? ABSENT : PRESENT,
              expected,
              result == null ? null : valueBytes(result));
      if (Arrays.equals(found, expected)) {
        return result;
      }
      expected = found;
    }
  }

  @Override
  public Set<K> keySet() {
    return new MapViews.Keys<>(this);
  }

  @Override
  public Collection<V> values() {
    return new MapViews.Values<>(this);
  }

  @Override
  public Set<Map.Entry<K, V>> entrySet() {
    return new MapViews.Entries<>(this);
  }

  @Override
  public <A, B> SharedMap<A, B> withCodecs(Codec<A> newKeys, Codec<B> newValues) {
    return new MapHandle<>(map, newKeys, newValues);
  }

  @Override
  public long id() {
    return map.id();
  }

  @Override
  public Optional<String> name() {
    return map.name();
  }

  @Override
  public boolean created() {
    return map.created();
  }

  @Override
  public void delete() {
    map.delete();
  }
}
