package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.ID;
import static dev.ppl.core.element.CellLayout.KIND_WORD;
import static dev.ppl.core.element.CellLayout.USERS;

import dev.ppl.core.roster.Member;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Store;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.shm.Region;

/** Visits every element on which a departed participant had a handle. */
public final class ElementRecovery {
  private ElementRecovery() {}

  /** Releases what it had in them. Its journals must have been unwound. */
  public static void recover(CallRecord call, ElementContext context, Member departed) {
    Store store = context.store();
    Region memory = store.memory();
    long bit = CellLayout.userBit(departed.slot());
    long top = memory.getLongVolatile(ControlLayout.HEAP_TOP);
    for (int cell = store.layout().heapStart(); cell < top; cell += ControlLayout.UNIT) {
      long id = memory.getLongVolatile((long) cell + ID);
      if (!CellLayout.isId(id)) {
        continue;
      }
      long kindWord = memory.getLongVolatile((long) cell + KIND_WORD);
      if (Math.abs(memory.getLongVolatile((long) cell + ID)) != Math.abs(id)) {
        continue;
      }
      ElementKind kind = context.kinds().get(CellLayout.kindCode(kindWord));
      ElementKey key = new ElementKey(Math.abs(id), kind, null, false);
      if (id < 0) {
        context.openForHousekeeping(key).destroyIfUnfinished(call, departed.index());
      } else if ((memory.getLongVolatile((long) cell + USERS) & bit) != 0) {
        AbstractElement element = context.openForHousekeeping(key);
        call.setSubject(element);
        element.recover(call, departed.index());
        if (departed.slot() < CellLayout.SHARED_USER_BIT) {
          memory.getAndAndLong((long) cell + USERS, ~bit);
        }
      }
    }
  }
}
