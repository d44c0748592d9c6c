package dev.ppl.core.wait;

import org.jspecify.annotations.Nullable;

/**
 * What in one participation wants to hear when a peer changes a certain place in the control file:
 * listeners of events, parked virtual threads, and mappings of data files.
 *
 * <p>This is a hash table by the place's offset, its key. A peer names only the bucket, so each
 * subscriber may be notified needlessly, and looks for itself whether anything has happened.
 */
public final class Subscribers {
  /** Is notified under the table's monitor, so it must not block. */
  public interface Subscriber {
    /** Is called after the place may have changed. */
    void onNotified();
  }

  public static final int BUCKETS = 1024;

  private static final int BUCKET_BITS = Integer.numberOfTrailingZeros(BUCKETS);

  @SuppressWarnings({"unchecked", "rawtypes"})
  private final @Nullable Link<Subscriber>[] buckets = new Link[BUCKETS];

  /** Returns a key's bucket, which is the same in every process. */
  public static int bucket(int key) {
    return (key * 0x9E3779B9) >>> (Integer.SIZE - BUCKET_BITS);
  }

  /** Adds a subscriber, which must check its place once more afterwards. */
  public synchronized void add(int key, Link<Subscriber> subscriber) {
    Link<Subscriber> list = buckets[bucket(key)];
    if (list == null) {
      list = new Link<>(null);
      buckets[bucket(key)] = list;
    }
    subscriber.appendTo(list);
  }

  /** Removes a subscriber, if it is here. */
  public synchronized void remove(Link<Subscriber> subscriber) {
    subscriber.remove();
  }

  /** Notifies the subscribers in one bucket. */
  public synchronized void notifyBucket(int bucket) {
    Link<Subscriber> list = buckets[bucket];
    if (list != null) {
      for (Link<Subscriber> link = list.next(); link != list; link = link.next()) {
        link.item().onNotified();
      }
    }
  }

  /** Notifies every subscriber. */
  public synchronized void notifyEveryBucket() {
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
      if (buckets[bucket] != null) {
        notifyBucket(bucket);
      }
    }
  }
}
