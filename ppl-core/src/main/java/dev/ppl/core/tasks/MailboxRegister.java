package dev.ppl.core.tasks;

import dev.ppl.Application;
import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.WorkQueue;
import dev.ppl.core.tasks.worker.Mailboxes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The application's list of whose pool each worker's mailboxes belong to. A pool deletes its own;
 * those of a pool whose process was killed are deleted by the next pool to start.
 */
final class MailboxRegister {
  /*
   * Invariant: mailboxes that exist are listed. An entry is the owner's index and the worker's.
   * Death: an entry is made before its mailboxes and removed after them, and a dead sweeper's
   * claims return to the queue, so at worst an entry is swept twice.
   */
  private static final String NAME = "ppl.workers";

  private final Application application;
  private final WorkQueue entries;

  MailboxRegister(Application application) {
    this.application = application;
    entries = application.createWorkQueue(NAME);
  }

  Mailboxes open(int worker) {
    entries.insert(entry(worker));
    return Mailboxes.create(application, worker);
  }

  /** Deletes the mailboxes, if any, of a worker that has departed. */
  void close(int worker) {
    try {
      Mailboxes.delete(application, worker);
      entries.deleteItem(entry(worker));
    } catch (PplException e) {
      // The application has been closed, and they go with its files; or a later sweep gets them.
    }
  }

  /** Deletes the mailboxes whose owner and worker have both departed. */
  void sweep() throws InterruptedException {
    List<WorkQueue.Claim> claims = new ArrayList<>();
    try {
      for (Optional<WorkQueue.Claim> next = entries.tryClaim(Duration.ZERO);
          next.isPresent();
          next = entries.tryClaim(Duration.ZERO)) {
        claims.add(next.get());
      }
      // Listed after the claims, so that nobody who is named in one can be missed as too new.
      Set<Integer> alive = new HashSet<>();
      for (Participant participant : application.participants()) {
        alive.add(participant.index());
      }
      for (WorkQueue.Claim claim : claims) {
        int owner = (int) (claim.item() >>> Integer.SIZE);
        int worker = (int) claim.item();
        if (!alive.contains(owner) && !alive.contains(worker)) {
          Mailboxes.delete(application, worker);
          claim.complete();
        }
      }
    } finally {
      for (WorkQueue.Claim claim : claims) {
        claim.close();
      }
    }
  }

  private long entry(int worker) {
    return (long) application.index() << Integer.SIZE | worker;
  }
}
