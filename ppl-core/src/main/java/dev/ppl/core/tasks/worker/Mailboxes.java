package dev.ppl.core.tasks.worker;

import dev.ppl.Application;
import dev.ppl.Mailbox;
import dev.ppl.Ppl;
import dev.ppl.core.tasks.wire.Outbox;
import dev.ppl.core.tasks.wire.Outcome;
import java.util.List;
import java.util.Optional;

/**
 * The mailboxes between a pool and one worker. They are never reused, so nothing that a dead worker
 * left half said can reach its replacement.
 *
 * @param requests to the worker: one {@link Request} at a time
 * @param replies from the worker: one for each request; a byte, {@link #FIT} or {@link #UNFIT}, and
 *     an {@link Outcome}
 * @param orders to the worker, even while it is busy: {@link #QUIT}, or the number (from 1) of a
 *     request to interrupt
 */
public record Mailboxes(Mailbox requests, Mailbox replies, Mailbox orders) {
  /** The order to exit. */
  public static final long QUIT = 0;

  /** The worker can take another request. */
  public static final byte FIT = 0;

  /** The worker has run out of memory, or the like, and has to be replaced. */
  public static final byte UNFIT = 1;

  private static final int ORDERS_BYTES = 1024;

  /** Creates the mailboxes of the worker with this index. */
  public static Mailboxes create(Application application, int worker) {
    return new Mailboxes(
        application.createMailbox(name(worker, "requests"), Outbox.MAILBOX_BYTES),
        application.createMailbox(name(worker, "replies"), Outbox.MAILBOX_BYTES),
        application.createMailbox(name(worker, "orders"), ORDERS_BYTES));
  }

  /** Waits for this worker's mailboxes, which the pool creates as soon as it knows the index. */
  static Mailboxes await() throws InterruptedException {
    int worker = Ppl.index();
    return new Mailboxes(
        await(worker, "requests"), await(worker, "replies"), await(worker, "orders"));
  }

  private static Mailbox await(int worker, String role) throws InterruptedException {
    while (true) {
      Optional<Mailbox> found = Ppl.find(name(worker, role), Mailbox.class);
      if (found.isPresent()) {
        return found.get();
      }
      Thread.sleep(2);
    }
  }

  /** Deletes those of a departed worker's mailboxes that exist. */
  public static void delete(Application application, int worker) {
    for (String role : List.of("requests", "replies", "orders")) {
      application.find(name(worker, role), Mailbox.class).ifPresent(Mailbox::delete);
    }
  }

  private static String name(int worker, String role) {
    return "ppl.worker." + worker + "." + role;
  }
}
