package dev.ppl;

import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongConsumer;

/** A queue of {@code long} items: higher priority first, and oldest first among equals. */
public interface WorkQueue extends Element {
  /** Inserts an item with priority 0. */
  void insert(long item);

  /** Inserts an item last within its priority. */
  void insert(long item, int priority);

  /** Inserts an item first within its priority. */
  void insertAtHead(long item, int priority);

  /** Waits for the first item and takes it for good. */
  long remove() throws InterruptedException;

  /** Takes the first item, if there is one now. */
  OptionalLong tryRemove();

  /** Like {@link #remove()}; empty on time-out. */
  OptionalLong tryRemove(Duration timeout) throws InterruptedException;

  /** Takes the last item, if there is one now. */
  OptionalLong tryRemoveLast();

  /** Removes every queued item equal to {@code item}, and returns how many. */
  int deleteItem(long item);

  /** Waits for the first item and borrows it until the claim is completed. */
  Claim claim() throws InterruptedException;

  /** Like {@link #claim()}; empty on time-out. */
  Optional<Claim> tryClaim(Duration timeout) throws InterruptedException;

  /** Works on claimed items, which may insert more, until none is queued or claimed by anyone. */
  void drain(LongConsumer work) throws InterruptedException;

  /** Returns a snapshot. */
  State read();

  /**
   * A work queue at one moment.
   *
   * @param items the queued items
   * @param claimed the items that are claimed and not yet completed
   * @param waiters the calls that wait for an item
   */
  record State(long items, int claimed, int waiters) implements Serializable {}

  /**
   * A borrowed item. Closed without {@link #complete()}, or held by a participant that departs, it
   * returns to the head of the queue.
   */
  interface Claim extends AutoCloseable {
    /** Returns the item. */
    long item();

    /** Returns how often the item has been handed out, this time included. */
    int deliveries();

    /** Removes the item for good. */
    void complete();

    /** Returns the item to the queue, unless it was completed. Idempotent. */
    @Override
    void close();
  }
}
