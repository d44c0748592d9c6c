package dev.ppl.core.roster;

import static dev.ppl.core.roster.SlotLayout.ACTIVE;
import static dev.ppl.core.roster.SlotLayout.ANNOUNCED;
import static dev.ppl.core.roster.SlotLayout.FLAG_WORD;
import static dev.ppl.core.roster.SlotLayout.NAMESPACE;
import static dev.ppl.core.roster.SlotLayout.NO_OWNER;
import static dev.ppl.core.roster.SlotLayout.PARENT;
import static dev.ppl.core.roster.SlotLayout.PID;
import static dev.ppl.core.roster.SlotLayout.STARTING;
import static dev.ppl.core.roster.SlotLayout.STATE;
import static dev.ppl.core.store.ControlLayout.NEXT_INDEX;
import static dev.ppl.core.store.ControlLayout.SLOTS_USED;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Hands out slots and indexes. Every method needs the admission lock. */
public final class Admission {
  /*
   * Invariant: an active slot's liveness lock is set before its state says so.
   * Takes effect: at the store to the state.
   * Death: before that, the slot is still free and at most an index is skipped.
   * Progress: waits only for slots that are being recovered, and not for long.
   */

  /** Requests pack an index into 30 bits. */
  private static final int MOST_INDEXES = 1 << 30;

  private static final long DEPARTURE_TIMEOUT_NANOS = 3_000_000_000L;

  private Admission() {}

  /** Admits the opener of a control file. */
  public static Roster join(ControlFile control) throws IOException {
    int slot = freeSlots(control, 1).get(0);
    lockLiveness(control, slot);
    int index = fill(control, slot, List.of(), 0);
    return activate(control, slot, 0, index);
  }

  /**
   * Admits a spawned child to the slot that its parent reserved.
   *
   * @throws PplException {@code NO_SUCH_APPLICATION} if the parent has departed meanwhile
   */
  public static Roster attach(ControlFile control, int index) throws IOException {
    for (Member member : Member.readAll(control)) {
      if (member.index() == index && member.phase() == STARTING) {
        lockLiveness(control, member.slot());
        return activate(control, member.slot(), member.state(), index);
      }
    }
    throw noLongerExpected(control, index);
  }

  /** Reserves slots for children, and adds each index to a list before its slot is taken. */
  static void reserve(Roster parent, int copies, int flags, List<Integer> indexes)
      throws IOException {
    ControlFile control = parent.control();
    List<Integer> ancestors = parent.ancestors(parent.slot(), parent.index());
    ancestors.add(0, parent.index());
    for (int slot : freeSlots(control, copies)) {
      int index = fill(control, slot, ancestors, flags);
      indexes.add(index);
      long state = SlotLayout.state(index, parent.slot(), STARTING);
      control.memory().setLongVolatile((long) control.layout().slot(slot) + STATE, state);
    }
  }

  private static void lockLiveness(ControlFile control, int slot) throws IOException {
    if (!control.file().tryLockLiveness(ControlLayout.livenessRecord(slot))) {
      throw new IOException("the liveness lock of free slot " + slot + " is taken");
    }
  }

  private static Roster activate(ControlFile control, int slot, long expected, int index) {
    Region memory = control.memory();
    long record = control.layout().slot(slot);
    memory.setLong(record + NAMESPACE, control.platform().pidNamespace());
    memory.setLongVolatile(record + PID, ProcessHandle.current().pid());
    if (!memory.compareAndSetLong(
        record + STATE, expected, SlotLayout.state(index, NO_OWNER, ACTIVE))) {
      throw noLongerExpected(control, index);
    }
    control.announceChange();
    return new Roster(control, slot, index);
  }

  private static int fill(ControlFile control, int slot, List<Integer> ancestors, int flags) {
    Region memory = control.memory();
    long record = control.layout().slot(slot);
    int index = (int) memory.getAndAddLong(NEXT_INDEX, 1);
    memory.setLong(record + FLAG_WORD, SlotLayout.flagWord(index, flags));
    memory.setLong(record + PID, ~index);
    memory.setLong(record + NAMESPACE, control.platform().pidNamespace());
    memory.setLong(record + PARENT, ancestors.isEmpty() ? -1 : ancestors.get(0));
    for (int i = 0; i < SlotLayout.ANCESTORS_KEPT; i++) {
      long at = record + SlotLayout.ANCESTORS + (long) i * Integer.BYTES;
      memory.setInt(at, i < ancestors.size() ? ancestors.get(i) : -1);
    }
    memory.setLong(record + ANNOUNCED, 0);
    if (memory.getLong(SLOTS_USED) <= slot) {
      memory.setLongVolatile(SLOTS_USED, slot + 1L);
    }
    return index;
  }

  /** Waits briefly for slots whose participants have gone, which the limit does not count. */
  private static List<Integer> freeSlots(ControlFile control, int wanted) throws IOException {
    if (control.memory().getLong(NEXT_INDEX) + wanted > MOST_INDEXES && wanted < MOST_INDEXES) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          "application \"" + control.name() + "\" has used all its indexes; form a new one");
    }
    long start = System.nanoTime();
    while (true) {
      List<Integer> free = new ArrayList<>();
      int leaving = 0;
      for (int slot = 0; slot < control.layout().slots() && free.size() < wanted; slot++) {
        Member member = Member.read(control, slot);
        boolean lockHeld = control.file().isLivenessLocked(ControlLayout.livenessRecord(slot), 1);
        if (member == null && !lockHeld) {
          free.add(slot);
        } else if (member == null || isLeaving(member, lockHeld)) {
          leaving++;
        }
      }
      if (free.size() == wanted) {
        return free;
      }
      if (free.size() + leaving < wanted || System.nanoTime() - start > DEPARTURE_TIMEOUT_NANOS) {
        throw tooMany(control, wanted, free.size());
      }
      Uninterruptibly.park(1_000_000);
    }
  }

  private static boolean isLeaving(Member member, boolean lockHeld) {
    // The caller's own liveness lock is invisible to it.
    return member.phase() == SlotLayout.DEPARTING
        || (member.phase() == ACTIVE && !lockHeld && member.pid() != ProcessHandle.current().pid());
  }

  private static PplException tooMany(ControlFile control, int wanted, int free) {
    return new PplException(
        Status.LIMIT_EXCEEDED,
        "application \""
            + control.name()
            + "\" has room for "
            + free
            + " more of its "
            + control.layout().slots()
            + " participants, not for "
            + wanted
            + "; raise ApplicationOptions.maxParticipants, and check that only index 0 spawns");
  }

  private static PplException noLongerExpected(ControlFile control, int index) {
    return new PplException(
        Status.NO_SUCH_APPLICATION,
        "application \""
            + control.name()
            + "\" no longer expects participant "
            + index
            + ", whose spawner has departed");
  }
}
