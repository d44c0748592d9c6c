package dev.ppl.core.wait;

import dev.ppl.shm.Region;

/**
 * Where threads sleep until something in shared memory changes.
 *
 * <pre>
 * 0  int  rings     the futex word; raised by every wake-up
 * 4  int  sleeping  a bit for each channel on which someone may be asleep; 0 = nobody
 * </pre>
 */
public final class EventCount {
  /*
   * Invariant: a sleeper sets its bit, then checks its condition; a waker changes the condition,
   *   then checks the bits. One of them sees the other.
   * Death: a waker may die with the bits cleared and nobody woken, so after each departure every
   *   participant rouses all its own sleepers. A dead sleeper's bit costs one needless wake-up.
   */

  public static final int ALL_CHANNELS = -1;

  private static final int SLEEPER_MASK = 4;

  private EventCount() {}

  /** Spreads numbers over the channels, so that a wake-up disturbs few others. */
  public static int channel(long number) {
    return 1 << (int) (number & 31);
  }

  /** Wakes the channels' sleepers, if any. The change must have been a volatile or atomic write. */
  public static void wake(Region memory, long eventCount, int channels) {
    int sleeping = memory.getIntVolatile(eventCount + SLEEPER_MASK) & channels;
    if (sleeping != 0) {
      memory.getAndAndInt(eventCount + SLEEPER_MASK, ~sleeping);
      forceWake(memory, eventCount, sleeping);
    }
  }

  /** Wakes the channels' sleepers, whatever the bits say. */
  public static void forceWake(Region memory, long eventCount, int channels) {
    memory.getAndAddInt(eventCount, 1);
    memory.wake(eventCount, channels);
  }

  /** Declares the intent to sleep, and returns the value to sleep on. */
  static int prepareWait(Region memory, long eventCount, int channels) {
    int count = memory.getIntVolatile(eventCount);
    memory.getAndOrInt(eventCount + SLEEPER_MASK, channels);
    return count;
  }
}
