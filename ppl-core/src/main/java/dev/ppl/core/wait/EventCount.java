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

  private static final int SLEEPING = 4;

  private EventCount() {}

  /** Spreads numbers over the channels, so that a wake-up disturbs few others. */
  public static int channel(long number) {
    return 1 << (int) (number & 31);
  }

  /** Wakes the channels' sleepers, if any. The change must have been a volatile or atomic write. */
  public static void ring(Region memory, long bell, int channels) {
    int sleeping = memory.getIntVolatile(bell + SLEEPING) & channels;
    if (sleeping != 0) {
      memory.getAndAndInt(bell + SLEEPING, ~sleeping);
      force(memory, bell, sleeping);
    }
  }

  /** Wakes the channels' sleepers, whatever the bits say. */
  public static void force(Region memory, long bell, int channels) {
    memory.getAndAddInt(bell, 1);
    memory.wake(bell, channels);
  }

  /** Declares the intent to sleep, and returns the value to sleep on. */
  static int arm(Region memory, long bell, int channels) {
    int rings = memory.getIntVolatile(bell);
    memory.getAndOrInt(bell + SLEEPING, channels);
    return rings;
  }
}
