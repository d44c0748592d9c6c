package dev.ppl.core.roster;

import static dev.ppl.core.roster.SlotLayout.ACTIVE;
import static dev.ppl.core.roster.SlotLayout.DEPARTING;
import static dev.ppl.core.roster.SlotLayout.FLAG_WORD;
import static dev.ppl.core.roster.SlotLayout.NO_OWNER;
import static dev.ppl.core.roster.SlotLayout.PID;
import static dev.ppl.core.roster.SlotLayout.STARTING;
import static dev.ppl.core.roster.SlotLayout.STATE;

import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Failures;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One participant's view of the slots, and the changes that it may make to them. */
public final class Roster {
  /*
   * A slot goes FREE -> (STARTING ->) ACTIVE -> DEPARTING -> FREE. A slot that is starting or departing
   * has an owner, another participant who is responsible for it: the spawner, or whoever recovers it.
   *
   * Invariant: a departing slot has at most one owner, who alone releases what it held.
   * Takes effect: each change at a compare-and-set of the state.
   * Death: when an owner departs, its claims are released for the next survivor to take.
   * Progress: lock-free, apart from admission.
   */

  private final ControlFile control;
  private final Region memory;
  private final int slot;
  private final int index;
  private final AdmissionLock admissionLock;

  Roster(ControlFile control, int slot, int index) {
    this.control = control;
    this.slot = slot;
    this.index = index;
    memory = control.memory();
    admissionLock = new AdmissionLock(control.file());
  }

  /** Returns the control file. */
  public ControlFile control() {
    return control;
  }

  /** Returns this participant's slot. */
  public int slot() {
    return slot;
  }

  /** Returns this participant's index. */
  public int index() {
    return index;
  }

  /** Returns every slot in use, also those whose exit has been announced. */
  public List<Member> members() {
    return Member.readAll(control);
  }

  /** Returns the first slot in use after a given one, going round; at worst this participant's. */
  public int nextSlotInUse(int after) {
    long used = memory.getLongVolatile(ControlLayout.SLOTS_USED);
    int next = after;
    do {
      next = next + 1 < used ? next + 1 : 0;
    } while (next != slot && memory.getLongVolatile(field(next, STATE)) == 0);
    return next;
  }

  /** Returns a participant whose exit has not been announced, or null. */
  public @Nullable Member find(int index) {
    if (index == this.index) {
      return unlessAnnounced(Member.read(control, slot), index);
    }
    long used = memory.getLongVolatile(ControlLayout.SLOTS_USED);
    for (int slot = 0; slot < used; slot++) {
      long state = memory.getLongVolatile(field(slot, STATE));
      if (state != 0 && SlotLayout.index(state) == index) {
        return unlessAnnounced(Member.read(control, slot), index);
      }
    }
    return null;
  }

  private static @Nullable Member unlessAnnounced(@Nullable Member member, int index) {
    return member != null && member.index() == index && !member.announced() ? member : null;
  }

  /** Tells whether any participant has or had an index. */
  public boolean wasIssued(int index) {
    return index >= 0 && index < memory.getLongVolatile(ControlLayout.NEXT_INDEX);
  }

  /**
   * Returns the indexes of a participant's spawner, that one's, and so on; none once it is gone.
   */
  public List<Integer> ancestors(int slot, int index) {
    List<Integer> ancestors = new ArrayList<>();
    for (int i = 0; i < SlotLayout.ANCESTORS_KEPT; i++) {
      int ancestor = memory.getIntVolatile(field(slot, SlotLayout.ANCESTORS + i * Integer.BYTES));
      if (ancestor >= 0) {
        ancestors.add(ancestor);
      }
    }
    long state = memory.getLongVolatile(field(slot, STATE));
    if (state == 0 || SlotLayout.index(state) != index) {
      ancestors.clear();
    }
    return ancestors;
  }

  /** Asks the kernel whether a participant can still write to shared memory. */
  public boolean isRunning(Member member) {
    if (member.slot() == slot) {
      return true;
    }
    boolean leavingByItself = member.phase() == DEPARTING && member.slotOwner() == member.slot();
    if (member.phase() != ACTIVE && !leavingByItself) {
      return member.phase() == STARTING;
    }
    try {
      return control.file().isLivenessLocked(ControlLayout.livenessRecord(member.slot()), 1);
    } catch (IOException e) {
      throw Failures.of("check on participant " + member.index(), control.folder(), e);
    }
  }

  /** Tells whether the participant with an index can no longer write to shared memory. */
  public boolean isGone(int index) {
    Member member = find(index);
    return member == null || !isRunning(member);
  }

  /** Tells whether a participant's PID means the same process here. */
  public boolean sharesPids(Member member) {
    return member.namespace() == control.platform().pidNamespace();
  }

  /** Sets a flag, unless the participant has departed. Nobody is woken. */
  public void flag(int index, Flag flag) {
    Member member = find(index);
    if (member != null) {
      setFlags(member, flag.bit, 0);
    }
  }

  /** Sets several flags in one step, unless the participant has departed. Nobody is woken. */
  public void flag(int index, List<Flag> flags) {
    Member member = find(index);
    if (member != null) {
      setFlags(member, bits(flags), 0);
    }
  }

  /** Passes a participant's {@link Flag#STOPPING_DESCENDANTS} on to them, if it has that flag. */
  public void passOnStop(Member ancestor) {
    if (!ancestor.has(Flag.STOPPING_DESCENDANTS)) {
      return;
    }
    for (Member member : members()) {
      if (!member.has(Flag.STOPPING_DESCENDANTS)
          && ancestors(member.slot(), member.index()).contains(ancestor.index())) {
        setFlags(member, bits(stopFlags(member)), 0);
      }
    }
  }

  /** Returns the flags that stop a participant. One that has just failed keeps its cause. */
  public List<Flag> stopFlags(Member member) {
    return isRunning(member)
        ? List.of(Flag.STOPPING, Flag.STOPPING_DESCENDANTS)
        : List.of(Flag.STOPPING_DESCENDANTS);
  }

  private static int bits(List<Flag> flags) {
    int bits = 0;
    for (Flag flag : flags) {
      bits |= flag.bit;
    }
    return bits;
  }

  private void setFlags(Member member, int bits, int status) {
    long at = field(member.slot(), FLAG_WORD);
    long added = SlotLayout.flagWord(0, bits) | Integer.toUnsignedLong(status);
    long notes;
    do {
      notes = memory.getLongVolatile(at);
    } while (SlotLayout.isFlagWordOf(notes, member.index())
        && (notes | added) != notes
        && !memory.compareAndSetLong(at, notes, notes | added));
  }

  /** Returns this participant's handle on the admission lock. */
  public AdmissionLock admissionLock() {
    return admissionLock;
  }

  /**
   * Reserves slots for children, all or none, and returns their indexes. If the call fails later
   * on, the children are abandoned.
   */
  public List<Integer> reserve(CallRecord call, Waits waits, int copies, List<Flag> flags)
      throws InterruptedException {
    return new Reservation(this).reserve(call, waits, copies, bits(flags));
  }

  /** Records the PID of a child that has been started. */
  public void started(int index, long pid) {
    Member child = find(index);
    if (child != null) {
      memory.compareAndSetLong(field(child.slot(), PID), ~index, pid);
    }
  }

  /** Frees the slot of a child whose process was never started. Nothing is announced. */
  public void cancel(int index) {
    Member child = find(index);
    if (child != null && child.phase() == STARTING) {
      memory.compareAndSetLong(field(child.slot(), STATE), child.state(), 0);
    }
  }

  /**
   * Ends a child whose spawn has failed, without waiting. One that has not attached finds no slot
   * and exits, and one that has is stopped once the caller announces a change.
   */
  void abandon(int index) {
    Member child = find(index);
    if (child != null && child.pid() < 0) {
      cancel(index);
      child = find(index); // It may have attached first.
    }
    if (child != null) {
      setFlags(child, Flag.STOPPING.bit | Flag.STOPPING_DESCENDANTS.bit, 0);
      if (child.phase() == STARTING) {
        markDeparting(child, NO_OWNER);
      }
    }
  }

  /** Reports the status of a child whose process has ended. */
  public void report(int index, int status) {
    Member child = find(index);
    if (child != null) {
      setFlags(child, Flag.REPORTED.bit, status);
      if (child.phase() == STARTING) {
        markDeparting(child, NO_OWNER);
      }
      control.announceChange();
    }
  }

  /** Becomes the owner of a dead participant's slot that has none, or of this participant's own. */
  public boolean claim(Member member) {
    if (member.slot() == slot) {
      return markDeparting(member, slot);
    }
    boolean hasOtherOwner = member.slotOwner() != NO_OWNER && member.slotOwner() != member.slot();
    return !hasOtherOwner && !isRunning(member) && markDeparting(member, slot);
  }

  /**
   * Gives up, on behalf of a departing slot, its children that have not attached and the recoveries
   * that it had claimed. Passes on a stop too, of which the slot may be the only record.
   */
  public void releaseClaims(int owner) {
    Member departing = Member.read(control, owner);
    if (departing != null) {
      passOnStop(departing);
    }
    for (Member member : members()) {
      if (member.slotOwner() == owner && member.slot() != owner) {
        if (member.phase() == STARTING) {
          setFlags(member, Flag.STOPPING.bit, 0);
        }
        markDeparting(member, NO_OWNER);
      }
    }
  }

  private boolean markDeparting(Member member, int owner) {
    long departing = SlotLayout.state(member.index(), owner, DEPARTING);
    return memory.compareAndSetLong(field(member.slot(), STATE), member.state(), departing);
  }

  /** Frees a slot that this participant is the owner of. */
  public void free(Member member) {
    memory.setLongVolatile(field(member.slot(), STATE), 0);
  }

  private long field(int slot, int field) {
    return (long) control.layout().slot(slot) + field;
  }
}
