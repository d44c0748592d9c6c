package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.HELD_LIST;
import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.store.ControlLayout.DIRECTORY_LATCH;

import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;

/** A reference-counted element: it is removed when its held list becomes empty. */
@SuppressWarnings("serial")
public abstract class CountedElement extends AbstractElement {
  /*
   * Invariant: while the held list is empty, somebody is on the way to hold the element or to remove
   *   it, or has departed on that way.
   * Takes effect: removing as in Directory.
   * Death: recovery drops the departed one's holds, and removes the element if none is left.
   * Progress: blocking, on the cell's latch, and for the removal on the directory's too.
   */

  protected CountedElement(ElementContext context, ElementKey key) {
    super(context, key);
  }

  @Override
  protected final void recover(CallRecord call, int departed) {
    super.recover(call, departed);
    removeIfUnheld(call);
  }

  @Override
  public final void recoverCall(CallRecord call, int failedId, long ticket) {
    super.recoverCall(call, failedId, ticket);
    if (exists()) {
      removeIfUnheld(call);
    }
  }

  /** Removes the element unless somebody holds it. */
  protected final void removeIfUnheld(CallRecord call) {
    // Under the latch, because another's step that may yet be undone shows in the list.
    try (Transaction tx = store.begin(call, cell + LATCH)) {
      if (!isUnheld(tx)) {
        return;
      }
    }
    try (Transaction tx = store.begin(call, DIRECTORY_LATCH)) {
      tx.latch(cell + LATCH);
      if (isUnheld(tx)) {
        remove(tx);
      }
    }
  }

  private boolean isUnheld(Transaction tx) {
    return exists() && tx.get(cell + HELD_LIST) == 0;
  }
}
