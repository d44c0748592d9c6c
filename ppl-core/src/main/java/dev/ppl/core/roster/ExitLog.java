package dev.ppl.core.roster;

import static dev.ppl.core.store.ControlLayout.EXIT_COUNT;
import static dev.ppl.core.store.ControlLayout.EXIT_LATCH;
import static dev.ppl.core.store.ControlLayout.EXIT_LOG_ENTRIES;

import dev.ppl.Exit;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.shm.Region;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * The ring buffer of announced departures. Every participant reads it with a cursor of its own.
 *
 * <pre>
 * 0  long  pid:32, status:32
 * 8  long  index:32, slot that is to log a warning plus one:24, worker:1, has status:1, cause:6
 * </pre>
 */
public final class ExitLog {
  /*
   * Invariant: a departure is in the log exactly if its slot says "announced".
   * Takes effect: when the count is published.
   * Death: the entry, the count and the slot change in one step.
   * Progress: announcing blocks on the exit latch; reading is wait-free.
   */

  /**
   * One departure.
   *
   * @param warner the slot that logs it as unheard of, or -1
   */
  public record Entry(Exit exit, boolean worker, int warner) {}

  /** The order is part of the layout. */
  private static final List<Exit.Cause> CAUSES =
      List.of(
          Exit.Cause.COMPLETED,
          Exit.Cause.TERMINATED,
          Exit.Cause.STOPPED,
          Exit.Cause.UNKNOWN,
          Exit.Cause.FAILED,
          Exit.Cause.KILLED);

  private static final long WORKER = 1 << 7;
  private static final long HAS_STATUS = 1 << 6;

  private ExitLog() {}

  /** Returns how many departures were ever announced. */
  public static long count(ControlFile control) {
    return control.memory().getLongVolatile(EXIT_COUNT);
  }

  /** Announces the departure of a slot that the caller is owner of, unless that has been done. */
  public static void announce(CallRecord call, Store store, int slot, Entry entry) {
    Exit exit = entry.exit;
    int announced = store.layout().slot(slot) + SlotLayout.ANNOUNCED;
    try (Transaction tx = store.begin(call, EXIT_LATCH)) {
      if (tx.get(announced) == 0) {
        long count = tx.get(EXIT_COUNT);
        int at = store.layout().exitEntry(count);
        tx.set(at, exit.pid() << 32 | Integer.toUnsignedLong(exit.status().orElse(0)));
        tx.set(
            at + Long.BYTES,
            (long) exit.index() << 32
                | (entry.warner + 1L) << 8
                | (entry.worker ? WORKER : 0)
                | (exit.status().isPresent() ? HAS_STATUS : 0)
                | CAUSES.indexOf(exit.cause()));
        tx.publish(announced, 0, 1);
        tx.publish(EXIT_COUNT, count, count + 1);
        tx.commit();
      }
    }
  }

  /** Returns a departure by its number, or null if it has been overwritten. */
  public static @Nullable Entry read(ControlFile control, long number) {
    Region memory = control.memory();
    long at = control.layout().exitEntry(number);
    long process = memory.getLongVolatile(at);
    long facts = memory.getLongVolatile(at + Long.BYTES);
    if (count(control) - number >= EXIT_LOG_ENTRIES) {
      return null;
    }
    OptionalInt status =
        (facts & HAS_STATUS) == 0 ? OptionalInt.empty() : OptionalInt.of((int) process);
    Exit exit = new Exit((int) (facts >>> 32), process >> 32, CAUSES.get((int) facts & 63), status);
    return new Entry(exit, (facts & WORKER) != 0, ((int) facts >>> 8) - 1);
  }
}
