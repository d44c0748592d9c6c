package dev.ppl;

import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;

/**
 * A hash map in shared memory that all participants read and change, and that stays whole when any
 * of them is killed. It is used like a {@link ConcurrentHashMap}, and grows on demand.
 *
 * <pre>{@code
 * SharedMap<String, Long> hits = Ppl.createMap("hits", Codec.utf8(), Codec.longs());
 * hits.merge("/index.html", 1L, Long::sum);
 * }</pre>
 *
 * <h2>Keys and values</h2>
 *
 * <p>The map holds the bytes that its {@link Codec}s make, so each read returns a new copy, and
 * changing that copy does not change the map. Keys, and the values given to methods such as {@link
 * #remove(Object, Object)}, are compared by those bytes and not by {@code equals}. A codec for keys
 * must therefore give equal keys the same bytes, which {@link Codec#serializable} does not promise.
 * The map does not record its codecs: all participants must use matching ones.
 *
 * <p>A null key or value is a {@link NullPointerException}. Storing a key of more than {@link
 * #MAX_KEY_BYTES} or a value of more than {@link #MAX_VALUE_BYTES} is an {@link
 * IllegalArgumentException}. The space of removed and replaced entries is reused, but returns to
 * the file system only when the map is deleted.
 *
 * <h2>Concurrency</h2>
 *
 * <p>Each operation on one key is atomic. Reads take no lock unless writers keep invalidating them,
 * and a change locks a 64th of the keys for its duration. No function or codec of the caller's runs
 * under that lock. So the function given to {@link #compute}, {@link #merge} and their like may use
 * the map, and is called again if another thread changes the key first.
 *
 * <p>Iterators, streams and bulk operations are <i>weakly consistent</i>: they see each key at most
 * once, see every key that is present throughout, and never throw {@link
 * java.util.ConcurrentModificationException}. The order is arbitrary. {@link #size} is exact only
 * while nobody changes the map. {@code equals}, {@code hashCode} and {@code toString} are those of
 * a {@link java.util.Map}; compare {@link #id}s to tell whether two handles stand for the same map.
 *
 * <h2>Memory consistency</h2>
 *
 * <p>Actions of a thread before it stores a value <i>happen-before</i> actions of any thread, in
 * any participant, after it reads or removes that value.
 *
 * <h2>Deaths and errors</h2>
 *
 * <p>A change to one key happens whole or not at all, and leaks no space, if its process is killed
 * or an {@link Error} is thrown. Bulk operations such as {@link #putAll} and {@link #clear} may
 * stop between two keys. Entries belong to no participant: they last until the map is deleted or
 * the application's last participant has gone.
 *
 * <p>A change that needs more space than the file system has throws {@link PplException} with
 * {@link Status#INSUFFICIENT_MEMORY}, and changes nothing; removing needs none. Every operation
 * throws it with {@link Status#NO_SUCH_ELEMENT} once the map has been deleted, and with {@link
 * Status#CLOSED} once this participant has left the application.
 *
 * <p>A handle is serializable if its codecs are, as all the library's own are. So a task can
 * capture it.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 * @see Application#createMap
 */
public interface SharedMap<K, V> extends Element, ConcurrentMap<K, V> {
  /** The greatest length of an encoded key, 64 KiB. */
  int MAX_KEY_BYTES = 64 << 10;

  /** The greatest length of an encoded value, 64 MiB. */
  int MAX_VALUE_BYTES = 64 << 20;

  /**
   * Returns a handle on the same map that uses other codecs. A handle from {@link Application#find}
   * or {@link Application#element} has {@link Codec#bytes} for both, and gets its types this way.
   *
   * @param <A> the new handle's type of keys
   * @param <B> the new handle's type of values
   * @param keys the codec for keys
   * @param values the codec for values
   * @return the new handle
   */
  <A, B> SharedMap<A, B> withCodecs(Codec<A> keys, Codec<B> values);
}
