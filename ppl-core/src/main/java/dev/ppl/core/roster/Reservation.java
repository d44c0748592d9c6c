package dev.ppl.core.roster;

import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Failures;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Waits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The slots that one spawn reserves. It is the subject of the spawn's call, so that an {@link
 * Error} anywhere in that call leaves no slot, no child and no admission lock behind.
 */
final class Reservation implements CallRecord.Subject {
  /*
   * Invariant: an index is recorded here before its slot leaves FREE.
   * Takes effect: for each slot as in Admission.
   * Death: Roster.releaseClaims ends the starting slots. After an Error, recoverCall does the same
   *   for those of this spawn, and stops the children that have attached.
   * Progress: reserving waits for the admission lock. Recovery is lock-free.
   */

  private static final long ADMISSION_POLL_NANOS = 10_000_000;

  private final Roster roster;

  /** Is read by another thread only after the call has been marked as failed. */
  private final List<Integer> indexes = new ArrayList<>();

  Reservation(Roster roster) {
    this.roster = roster;
  }

  List<Integer> reserve(CallRecord call, Waits waits, int copies, int flags)
      throws InterruptedException {
    Lifecycle lifecycle = waits.lifecycle();
    ControlFile control = roster.control();
    AdmissionLock lock = roster.admissionLock();
    call.setSubject(this);
    call.onAcquired();
    try {
      do {
        lifecycle.checkOpenAndInterrupt();
      } while (!lock.acquire(call.id(), waits.calls(), ADMISSION_POLL_NANOS));
      lifecycle.checkOpen();
      if (control.isRemoved()) {
        throw control.removedFailure("spawn", null);
      }
      Admission.reserve(roster, copies, flags, indexes);
      return List.copyOf(indexes);
    } catch (IOException e) {
      lifecycle.checkOpen();
      throw Failures.of("spawn", control.folder(), e);
    } finally {
      lock.releaseIfHeld(call.id());
      call.onReleased();
    }
  }

  @Override
  public void releaseLatches(int failedId) {
    roster.admissionLock().releaseIfHeld(failedId);
  }

  @Override
  public void recoverCall(CallRecord call, int failedId, long ticket) {
    for (int index : indexes) {
      roster.abandon(index);
    }
  }
}
