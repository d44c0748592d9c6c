package dev.ppl.core.store;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Event;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a closed participation may not do to the next owner of its slot. */
class ReusedSlotTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** The portable back end cannot unmap, so a closed participation still reaches the file. */
  private ApplicationImpl open() {
    return ApplicationImpl.open(Platforms.named("portable"), sandbox.options());
  }

  @Test
  void handleOfAClosedParticipationDoesNotUndoItsSuccessorsStep() {
    try (Application keeper = open()) {
      int cell = CellLayout.cell(keeper.createEvent("event").id());
      Event stale;
      try (Application first = open()) {
        stale = first.createEvent("event");
      }
      try (ApplicationImpl successor = open();
          Transaction tx =
              successor
                  .context()
                  .store()
                  .begin(successor.context().beginCall(null), cell + CellLayout.LATCH)) {
        tx.set(cell + CellLayout.OPTIONS, 42);

        assertFails(Status.CLOSED, stale::trigger);

        assertThat(tx.get(cell + CellLayout.OPTIONS)).isEqualTo(42);
      }
    }
  }

  @Test
  void closedParticipationDoesNotClaimTheDead() {
    ApplicationImpl closed = open();
    closed.close();

    assertFails(Status.CLOSED, closed::recoverDead);
  }
}
