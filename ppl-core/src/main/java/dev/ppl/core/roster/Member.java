package dev.ppl.core.roster;

import static dev.ppl.core.roster.SlotLayout.ANNOUNCED;
import static dev.ppl.core.roster.SlotLayout.FLAG_WORD;
import static dev.ppl.core.roster.SlotLayout.NAMESPACE;
import static dev.ppl.core.roster.SlotLayout.PARENT;
import static dev.ppl.core.roster.SlotLayout.PID;
import static dev.ppl.core.roster.SlotLayout.STATE;

import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.shm.Region;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of one participant's slot.
 *
 * @param pid negative until its process has started
 * @param parent its spawner's index, or -1
 */
public record Member(
    int slot, long state, long flagWord, long pid, long namespace, int parent, boolean announced) {

  /** Reads a slot; null if it is free. */
  public static @Nullable Member read(ControlFile control, int slot) {
    Region memory = control.memory();
    long record = control.layout().slot(slot);
    long state = memory.getLongVolatile(record + STATE);
    while (state != 0) {
      Member member =
          new Member(
              slot,
              state,
              memory.getLongVolatile(record + FLAG_WORD),
              memory.getLongVolatile(record + PID),
              memory.getLongVolatile(record + NAMESPACE),
              (int) memory.getLongVolatile(record + PARENT),
              memory.getLongVolatile(record + ANNOUNCED) != 0);
      state = memory.getLongVolatile(record + STATE);
      if (state == member.state) {
        return member;
      }
    }
    return null;
  }

  /** Reads every slot that is in use. */
  public static List<Member> readAll(ControlFile control) {
    List<Member> members = new ArrayList<>();
    long used = control.memory().getLongVolatile(ControlLayout.SLOTS_USED);
    for (int slot = 0; slot < used; slot++) {
      Member member = read(control, slot);
      if (member != null) {
        members.add(member);
      }
    }
    return members;
  }

  /** Returns its participant index. */
  public int index() {
    return SlotLayout.index(state);
  }

  /** Returns its phase, one of those in {@link SlotLayout}. */
  public int phase() {
    return SlotLayout.phase(state);
  }

  /** Returns its spawner's slot while it starts, and its recoverer's while it departs. */
  public int slotOwner() {
    return SlotLayout.slotOwner(state);
  }

  /** Tells whether a flag was set. */
  public boolean has(Flag flag) {
    return (SlotLayout.flags(flagWord) & flag.bit) != 0;
  }

  /** Returns the exit status that its parent reported. */
  public OptionalInt status() {
    return has(Flag.REPORTED) ? OptionalInt.of((int) flagWord) : OptionalInt.empty();
  }
}
