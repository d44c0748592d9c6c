package dev.ppl.core.store;

import static dev.ppl.core.store.ControlLayout.NOTIFY_EVENT_COUNT;
import static dev.ppl.core.store.ControlLayout.NOTIFY_SEQUENCE;

import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.Subscribers;
import dev.ppl.shm.Region;

/**
 * Tells a participant's dispatcher which of its {@link Subscribers} to notify, so that it need not
 * look at them all. Each slot has a bit for each bucket of that table, and a summary word with a
 * bit for each word of those.
 */
public final class NotificationBoard {
  /*
   * Invariant: a poster makes its change, sets the bucket's bit, sets the summary's, and wakes. The
   *   dispatcher clears them in the opposite order, and only then lets its subscribers look. So a
   *   change is seen by this round, or its bits stand for the next.
   * Takes effect: nothing; a bit is a hint, and a needless one does no harm.
   * Death: a poster may stop halfway, so after each recovery every subscriber is notified.
   * Progress: wait-free. Unlike a queue, a bitmap cannot overflow while its reader is paused.
   */

  static final int WORDS = Subscribers.BUCKETS / Long.SIZE;

  private final Region memory;
  private final ControlLayout layout;
  private final int ownSlot;

  // Bits are copied here before they are cleared, so that an Error does not lose them.
  private final long[] taken = new long[WORDS];
  private long takenSummary;

  /** Makes the board as the participant in a slot uses it. */
  public NotificationBoard(ControlFile control, int ownSlot) {
    memory = control.memory();
    layout = control.layout();
    this.ownSlot = ownSlot;
  }

  /** Has the participant in a slot notify the subscribers to a key. */
  public void post(int slot, int key) {
    int bucket = Subscribers.bucket(key);
    long summary = layout.notifications(slot);
    memory.getAndOrLong(word(summary, bucket / Long.SIZE), 1L << (bucket % Long.SIZE));
    memory.getAndOrLong(summary, 1L << (bucket / Long.SIZE));
    memory.getAndAddLong(NOTIFY_SEQUENCE, 1);
    EventCount.wake(memory, NOTIFY_EVENT_COUNT, EventCount.channel(slot));
  }

  /** Notifies the subscribers for what has been posted here. One thread calls it at a time. */
  public void deliver(Subscribers subscribers) {
    long summary = layout.notifications(ownSlot);
    long posted = memory.getLongVolatile(summary);
    if (posted != 0) {
      takenSummary |= posted;
      memory.getAndAndLong(summary, ~posted);
    }
    for (; takenSummary != 0; takenSummary &= takenSummary - 1) {
      int number = Long.numberOfTrailingZeros(takenSummary);
      long bits = memory.getLongVolatile(word(summary, number));
      taken[number] |= bits;
      memory.getAndAndLong(word(summary, number), ~bits);
      for (; taken[number] != 0; taken[number] &= taken[number] - 1) {
        subscribers.notifyBucket(number * Long.SIZE + Long.numberOfTrailingZeros(taken[number]));
      }
    }
  }

  private static long word(long summary, long number) {
    return summary + (number + 1) * Long.BYTES;
  }
}
