package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.ID;
import static dev.ppl.core.element.CellLayout.KIND_WORD;
import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.element.CellLayout.USERS;

import dev.ppl.core.roster.Member;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.shm.Region;

/** Visits every element on which a departed participant had a handle. */
public final class ElementRecovery {
  private ElementRecovery() {}

  /** Releases what it had in them. Its journals must have been unwound. */
  public static void recover(ElementContext context, Member departed) {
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
        destroyIfUnfinished(context, key, departed.index());
      } else if ((memory.getLongVolatile((long) cell + USERS) & bit) != 0) {
        context.openForHousekeeping(key).recover(departed.index());
        if (departed.slot() < CellLayout.SHARED_USER_BIT) {
          memory.getAndAndLong((long) cell + USERS, ~bit);
        }
      }
    }
  }

  private static void destroyIfUnfinished(ElementContext context, ElementKey key, int departed) {
    int cell = CellLayout.cell(key.id());
    if (CellLayout.builder(context.store().memory().getLongVolatile((long) cell + KIND_WORD))
        == departed) {
      try (Transaction tx = context.store().begin(cell + LATCH)) {
        if (tx.get(cell + ID) == -key.id()
            && CellLayout.builder(tx.get(cell + KIND_WORD)) == departed) {
          context.openForHousekeeping(key).destroy(tx);
        }
      }
    }
  }
}
