package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.Waiters;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The finished tasks whose futures are still to be completed, in order. That decodes results and
 * runs callbacks, so it happens outside the {@link Scheduler}'s monitor.
 */
final class Completions {
  /*
   * A linked list through the tasks, so that adding one cannot fail. The scheduler appends under its
   * monitor, and any thread takes from the head by compare-and-set. The head is the task that was taken
   * last; its link is cut when it is passed, or a future that the program keeps would keep all later ones.
   */

  /** Decides whether the calling thread takes the next task. */
  interface Taker {
    boolean takes(SubmittedTask<?> task);
  }

  /** A place in the list. */
  static final class Node {
    private static final AtomicReferenceFieldUpdater<Node, Node> NEXT =
        AtomicReferenceFieldUpdater.newUpdater(Node.class, Node.class, "next");

    private volatile @Nullable Node next;
    private long number;
    private @Nullable SubmittedTask<?> task;

    Node(@Nullable SubmittedTask<?> task) {
      this.task = task;
    }
  }

  /** The completions that the thread is working through, if any. */
  private static final ThreadLocal<@Nullable Completions> DELIVERING = new ThreadLocal<>();

  /** Woken whenever a thread has worked through some. */
  final Waiters waiters = new Waiters();

  private final Wire wire;
  private final EventCount.Channels caller;
  private final AtomicReference<Node> head;
  private final AtomicInteger delivering = new AtomicInteger();
  private Node tail = new Node(null);

  Completions(Wire wire, EventCount.Channels caller) {
    this.wire = wire;
    this.caller = caller;
    head = new AtomicReference<>(tail);
  }

  void add(SubmittedTask<?> task) {
    Node node = task.completion;
    node.number = tail.number + 1;
    Node.NEXT.lazySet(tail, node);
    tail = node;
  }

  boolean isEmpty() {
    while (true) {
      Node last = requireNonNull(head.get());
      if (last.next != null) {
        return false;
      } else if (last.equals(head.get())) {
        return true;
      }
    }
  }

  /** Tells whether every future is complete, and its callbacks have returned. */
  boolean isIdle() {
    return isEmpty() && delivering.get() == 0;
  }

  /** Tells whether the calling thread is in a callback of one of these futures. */
  boolean isCallerDelivering() {
    return equals(DELIVERING.get());
  }

  /** Returns how many have been taken. */
  long taken() {
    return requireNonNull(head.get()).number;
  }

  /** Returns about how many have been added. */
  long added() {
    return tail.number;
  }

  /** Completes futures for as long as the taker takes them. */
  void deliver(Taker taker) {
    if (isEmpty()) {
      return;
    }
    Completions outer = DELIVERING.get();
    DELIVERING.set(this);
    delivering.incrementAndGet();
    try {
      for (SubmittedTask<?> task = take(taker); task != null; task = take(taker)) {
        complete(task);
      }
    } finally {
      delivering.decrementAndGet();
      DELIVERING.set(outer);
      waiters.wakeAll();
      caller.wake();
    }
  }

  private @Nullable SubmittedTask<?> take(Taker taker) {
    while (true) {
      Node last = requireNonNull(head.get());
      Node next = last.next;
      SubmittedTask<?> task = next == null ? null : next.task;
      if (next != null && task != null && taker.takes(task)) {
        if (head.compareAndSet(last, next)) {
          Node.NEXT.lazySet(last, null);
          next.task = null;
          return task;
        }
      } else if (last.equals(head.get())) {
        return null;
      }
    }
  }

  private void complete(SubmittedTask<?> task) {
    try {
      task.complete(wire);
    } catch (OutOfMemoryError | StackOverflowError e) {
      // The task is off the list, so this is the only chance to keep its future from hanging.
      task.completeAfterError(e);
    }
  }
}
