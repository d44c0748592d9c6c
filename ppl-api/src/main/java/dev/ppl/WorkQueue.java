package dev.ppl;

import java.io.Serializable;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongConsumer;

/**
 * A priority queue of {@code long} items through which participants share out work. An item usually
 * is an index, or a reference to a {@link Zone}'s block. Items of higher priority come first, and
 * the oldest among equals.
 *
 * <p>{@link #remove()} takes an item permanently. {@link #claim()} only borrows it, so that it is
 * not lost if its worker fails. {@link #drain} claims items until all the work is done:
 *
 * <pre>{@code
 * WorkQueue depths = Ppl.createWorkQueue("depths");
 * depths.insert(10);
 * depths.drain(depth -> { // in any number of participants
 *   compute();
 *   if (depth > 0) {
 *     depths.insert(depth - 1);
 *   }
 * });
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a thread does before it inserts an item <i>happens-before</i>
 * the return from the call that takes or claims that item.
 *
 * <p><b>After a death.</b> The dead participant's claimed items return to the head of their
 * priority, so the work on an item must be safe to repeat. An item that it had removed is lost.
 *
 * @see Application#createWorkQueue
 */
public interface WorkQueue extends Element {
  /**
   * Inserts an item with priority 0, behind the others of that priority.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if the application has no room for
   *     another item
   */
  void insert(long item);

  /**
   * Inserts an item behind the others of its priority.
   *
   * @param priority any number; a higher one comes out sooner
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if the application has no room for
   *     another item
   */
  void insert(long item, int priority);

  /**
   * Inserts an item ahead of the others of its priority.
   *
   * @param priority any number; a higher one comes out sooner
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if the application has no room for
   *     another item
   */
  void insertAtHead(long item, int priority);

  /**
   * Waits for an item, and takes the first one permanently. It is not given back if the caller
   * dies; use {@link #claim()} for that.
   *
   * @throws InterruptedException if the thread is interrupted
   */
  long remove() throws InterruptedException;

  /**
   * Takes the first item permanently, if there is one now.
   *
   * @return the item, or empty if none is queued
   */
  OptionalLong tryRemove();

  /**
   * Waits for an item until the time runs out, and takes the first one permanently.
   *
   * @return the item, or empty if the time ran out
   * @throws InterruptedException if the thread is interrupted
   */
  OptionalLong tryRemove(Duration timeout) throws InterruptedException;

  /**
   * Takes the item that would otherwise come out last, if there is one now.
   *
   * @return the item, or empty if none is queued
   */
  OptionalLong tryRemoveLast();

  /**
   * Removes every queued item that equals {@code item}. Claimed items are not affected.
   *
   * @return the number of items removed
   */
  int deleteItem(long item);

  /**
   * Waits for an item, and borrows the first one until the claim is completed or closed.
   *
   * @throws InterruptedException if the thread is interrupted
   */
  Claim claim() throws InterruptedException;

  /**
   * Waits for an item until the time runs out, and borrows it as {@link #claim()} does.
   *
   * @return the claim, or empty if the time ran out
   * @throws InterruptedException if the thread is interrupted
   */
  Optional<Claim> tryClaim(Duration timeout) throws InterruptedException;

  /**
   * Claims and works on one item after another, until none is queued and none is claimed by anyone.
   * It returns at once from an empty queue, so insert the first items before anyone drains.
   *
   * @param work may insert more items. If it throws, its item returns to the queue and this method
   *     throws the same exception
   * @throws InterruptedException if the thread is interrupted
   */
  void drain(LongConsumer work) throws InterruptedException;

  /** Returns the numbers of queued items, claimed items and waiters at this moment. */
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
   * A borrowed item. It returns to the head of its priority if the claim is closed without {@link
   * #complete()}, or if its participant departs.
   *
   * <pre>{@code
   * try (WorkQueue.Claim claim = Ppl.createWorkQueue("rows").claim()) {
   *   System.out.println("row " + claim.item() + ", attempt " + claim.deliveries());
   *   claim.complete();
   * }
   * }</pre>
   */
  interface Claim extends AutoCloseable {
    /** Returns the item. */
    long item();

    /** Returns how often the item has been handed out, this time included. */
    int deliveries();

    /**
     * Removes the item permanently. This does nothing once the claim has been completed or closed.
     */
    void complete();

    /**
     * Returns the item to the queue, unless it was completed. Closing the claim again does nothing.
     */
    @Override
    void close();
  }
}
