package dev.ppl.core.roster;

/**
 * One participant's record. Slots are reused and indexes are not, so each word that others may
 * change late carries the index.
 *
 * <pre>
 * 0   long  state      index:32, owner:28, phase:4; 0 = free. Stored last, under the admission lock
 * 8   long  flag word  low bits of the index:17, flags:15, exit status:32; compare-and-set by anyone
 * 16  long  pid        negative until the process has started
 * 24  long  namespace  in which the PID has its meaning
 * 32  long  parent     the spawner's index; -1 = joined by itself
 * 40  long  announced  1 once the exit log has it; written under the exit latch
 * 48  long  arrivals   head of the list of its barrier arrival nodes
 * 56  long  latch      guards that list
 * 64  long  intent     three words for its latest barrier arrival or withdrawal
 * 88  int   ancestors  ten indexes from the spawner's upward, which may have departed; -1 = none
 * </pre>
 *
 * <p>The owner is a slot number plus one: the spawner's while starting, the recoverer's while
 * departing, and 0 for nobody.
 */
public final class SlotLayout {
  public static final int STATE = 0;
  public static final int FLAG_WORD = 8;
  public static final int PID = 16;
  public static final int NAMESPACE = 24;
  public static final int PARENT = 32;
  public static final int ANNOUNCED = 40;
  public static final int ARRIVAL_NODES = 48;
  public static final int ARRIVAL_NODES_LATCH = 56;
  public static final int INTENT = 64;
  public static final int INTENT_NODE = 72;
  public static final int INTENT_CHANGE = 80;
  public static final int ANCESTORS = 88;
  public static final int ANCESTORS_KEPT = 10;

  /** Reserved for a child that has not attached yet; it lives as long as its spawner. */
  public static final int STARTING = 1;

  /** Alive for as long as its liveness lock stands. */
  public static final int ACTIVE = 2;

  /** Gone or leaving; what it held is being released. */
  public static final int DEPARTING = 3;

  public static final int NO_OWNER = -1;

  private SlotLayout() {}

  static long state(int index, int ownerSlot, int phase) {
    return (long) index << 32 | (long) (ownerSlot + 1) << 4 | phase;
  }

  /** Returns the index in a state. */
  public static int index(long state) {
    return (int) (state >>> 32);
  }

  /** Returns the owner's slot in a state, or {@link #NO_OWNER}. */
  public static int slotOwner(long state) {
    return ((int) state >>> 4) - 1;
  }

  /** Returns the phase in a state; 0 if free. */
  public static int phase(long state) {
    return (int) state & 15;
  }

  static long flagWord(int index, int flags) {
    return (long) index << 47 | (long) flags << 32;
  }

  static boolean isFlagWordOf(long notes, int index) {
    return (notes ^ flagWord(index, 0)) >>> 47 == 0;
  }

  static int flags(long notes) {
    return (int) (notes >>> 32) & 0x7FFF;
  }
}
