package dev.ppl.core.mailbox;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Region;
import dev.ppl.shm.Words;

/**
 * The two words of a mailbox's cell that each send and receive reads. The region's checks of their
 * offsets would add a twentieth to a stream's time.
 */
final class MailboxCell extends Words {
  private static final int ID = CellLayout.ID / Long.BYTES;
  private static final int EVENT_COUNT = CellLayout.EVENT_COUNT / Long.BYTES;

  MailboxCell(Region control, int cell) {
    super(control, cell, Math.max(ID, EVENT_COUNT) + 1);
  }

  long id() {
    return getVolatile(ID);
  }

  boolean hasSleepers(int channels) {
    return EventCount.hasSleepers(getVolatile(EVENT_COUNT), channels);
  }
}
