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
    private boolean added;

    /** The next of those that were put off. */
    private @Nullable Node nextPutOff;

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

  /** The last of the tasks whose taker had too little stack left. Changed under this monitor. */
  private volatile @Nullable Node putOff;

  Completions(Wire wire, EventCount.Channels caller) {
    this.wire = wire;
    this.caller = caller;
    head = new AtomicReference<>(tail);
  }

  /** Adds a task, unless it has been added. */
  void add(SubmittedTask<?> task) {
    append(task.completion);
  }

  private void append(Node node) {
    if (!node.added) {
      node.number = tail.number + 1;
      Node.NEXT.lazySet(tail, node);
      tail = node;
      node.added = true;
    }
  }

  /** Adds the tasks again that were put off, for the collector. Call it as {@link #add}. */
  synchronized void addPutOff() {
    for (Node node = putOff; node != null; node = putOff) {
      append(new Node(node.task));
      node.task = null;
      putOff = node.nextPutOff;
      node.nextPutOff = null;
    }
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
    // In the order in which a task passes through them, and it may go round twice.
    return isEmpty()
        && delivering.get() == 0
        && putOff == null
        && isEmpty()
        && delivering.get() == 0;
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
      boolean more = true;
      while (more) {
        more = completeNext(taker);
      }
    } finally {
      delivering.decrementAndGet();
      DELIVERING.set(outer);
      waiters.wakeAll();
      caller.wake();
    }
  }

  /** Returns false if there is no next task, or the taker leaves it. */
  private boolean completeNext(Taker taker) {
    Node last = requireNonNull(head.get());
    Node next = last.next;
    SubmittedTask<?> task = next == null ? null : next.task;
    if (next == null || task == null || !taker.takes(task)) {
      return !last.equals(head.get());
    } else if (!head.compareAndSet(last, next)) {
      return true;
    }
    // The task is off the list, so nobody else can keep its future from hanging.
    try {
      Node.NEXT.lazySet(last, null);
      complete(task);
      next.task = null;
    } catch (StackOverflowError e) {
      // There may be no stack for a call.
      task.overflowed = true;
      synchronized (this) {
        next.nextPutOff = putOff;
        putOff = next;
      }
    }
    return true;
  }

  private void complete(SubmittedTask<?> task) {
    try {
      task.complete(wire);
    } catch (OutOfMemoryError e) {
      task.completeAfterError(e);
    } catch (StackOverflowError e) {
      if (!task.overflowed) {
        throw e;
      }
      task.completeAfterError(e); // Even the collector's stack is too small.
    }
  }
}
