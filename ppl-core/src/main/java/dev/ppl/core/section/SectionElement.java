package dev.ppl.core.section;

import static dev.ppl.core.element.CellLayout.LATCH;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.CountedElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import org.jspecify.annotations.Nullable;

/** A section's entry in the directory, which lasts as long as somebody holds it. */
@SuppressWarnings("serial") // never handed out, and so never serialized
public final class SectionElement extends CountedElement {
  /*
   * Invariant: each open handle is a node on the held list. A section is created with one. While
   *   the list is empty, whoever emptied it is on the way to remove it, or has departed.
   * Takes effect: opening when the node is added; the last close when the section is removed.
   * Death: recovery drops the departed one's nodes, and removes the section if none is left.
   * Progress: blocking, on the cell's latch, and for the last close on the directory's too.
   */

  /** One open handle's node on the held list. */
  final class Hold {
    private final int node;
    private final long ticket;

    private Hold(Transaction tx) {
      ticket = context.newTicket(tx.call());
      node = requests.addHolder(tx, ticket);
    }

    /** Does nothing once the participation is closed, which has released it. */
    void release(CallRecord call) {
      releaseHold(call, node, ticket);
      try {
        removeIfUnheld(call);
      } catch (PplException failure) {
        if (failure.status() != Status.CLOSED) {
          throw failure;
        }
      }
    }

    /** Finishes a release that an Error has cut short. */
    void recoverRelease(CallRecord call, int failedId) {
      recoverCall(call, failedId, ticket);
    }
  }

  SectionElement(ElementContext context, ElementKey key) {
    super(context, key);
  }

  /** Holds a section that is being built, as part of a step. */
  Hold hold(Transaction tx) {
    return new Hold(tx);
  }

  /** Holds the section; null if it has gone. */
  @Nullable Hold tryHold(CallRecord call) {
    call.setSubject(this);
    try (Transaction tx = store.begin(call, cell + LATCH)) {
      if (!exists()) {
        return null;
      }
      Hold hold = new Hold(tx);
      commitAndGrant(tx);
      return hold;
    }
  }
}
