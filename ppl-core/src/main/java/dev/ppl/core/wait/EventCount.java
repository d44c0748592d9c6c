package dev.ppl.core.wait;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.shm.Region;
import java.nio.ByteOrder;

/**
 * An event count: a futex word at which threads of any process sleep until some condition in shared
 * memory may have changed. A mask of 30 channels lets a waker disturb only some of the sleepers,
 * and skip the system call when there are none.
 *
 * <pre>
 * 0  int  count         the futex word; raised by every wake-up
 * 4  int  sleeper mask  bits 0 to 29: someone may be asleep on that channel;
 *                       bits 30 and 31: a virtual thread may be parked for channel 0 or 1
 * </pre>
 */
public final class EventCount {
  /*
   * Invariant: a sleeper sets its bit and then checks its condition; a waker changes the condition
   *   and then checks the bits. So at least one of them sees the other. The note in Wait has more.
   * Takes effect: a wake-up when the count rises. The kernel refuses a sleep on an older count.
   * Death: a waker may die with the bits cleared and nobody woken, so after each departure every
   *   participant wakes all its own sleepers. A dead sleeper's bit costs one needless wake-up.
   * Progress: nothing here waits.
   */

  public static final int ALL_CHANNELS = (1 << 30) - 1;

  private static final int SLEEPER_MASK = 4;
  private static final int CHANNELS = 30;

  /** Where the sleeper mask lies if both ints are read as one long. */
  private static final int MASK_SHIFT =
      ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN) ? Integer.SIZE : 0;

  /** Some channels of one event count. */
  public record Channels(Region memory, long eventCount, int mask) {
    /** Wakes their sleepers, if any, none of which may be a virtual thread. */
    public void wake() {
      EventCount.wake(memory, eventCount, mask);
    }

    /** Wakes their sleepers, whatever the sleeper mask says. */
    public void forceWake() {
      EventCount.forceWake(memory, eventCount, mask);
    }

    /** Returns those of the channels on which a thread may be asleep. */
    public int sleepers() {
      return sleeping(memory, eventCount, mask) & ALL_CHANNELS;
    }
  }

  private EventCount() {}

  /** Spreads numbers over the channels, so that a wake-up disturbs few others. */
  public static int channel(long number) {
    return 1 << Math.floorMod(number, CHANNELS);
  }

  /**
   * Wakes the channels' sleepers, if any. The change must have been a volatile or atomic write,
   * unless the sleepers use {@link Wait#limitNextSleep}.
   *
   * @return whether virtual threads may be parked, whose participants the caller must now notify
   */
  @CanIgnoreReturnValue
  public static boolean wake(Region memory, long eventCount, int channels) {
    int sleeping = sleeping(memory, eventCount, channels);
    if (sleeping != 0) {
      memory.getAndAndInt(eventCount + SLEEPER_MASK, ~sleeping);
      memory.getAndAddInt(eventCount, 1);
    }
    if ((sleeping & ALL_CHANNELS) != 0) {
      memory.wake(eventCount, sleeping & ALL_CHANNELS);
    }
    return (sleeping & ~ALL_CHANNELS) != 0;
  }

  /**
   * Tells whether {@link #wake} has anything to do. It takes the event count as one long, which
   * newer JDKs read with far less code than an int.
   */
  public static boolean hasSleepers(long countAndMask, int channels) {
    return ((int) (countAndMask >>> MASK_SHIFT) & (channels | channels << CHANNELS)) != 0;
  }

  private static int sleeping(Region memory, long eventCount, int channels) {
    return memory.getIntVolatile(eventCount + SLEEPER_MASK) & (channels | channels << CHANNELS);
  }

  /** Wakes the channels' sleepers, whatever the mask says. */
  public static void forceWake(Region memory, long eventCount, int channels) {
    memory.getAndAddInt(eventCount, 1);
    memory.wake(eventCount, channels);
  }

  /**
   * Announces a sleeper, who must check its condition again and then sleep on the returned count.
   */
  static int prepareWait(Region memory, long eventCount, int channels) {
    int count = memory.getIntVolatile(eventCount);
    memory.getAndOrInt(eventCount + SLEEPER_MASK, channels);
    return count;
  }

  /** Like {@link #prepareWait}, for a thread that parks; see {@link ParkedThread}. */
  static void requestRelay(Region memory, long eventCount, int channels) {
    memory.getAndOrInt(eventCount + SLEEPER_MASK, channels << CHANNELS);
  }
}
