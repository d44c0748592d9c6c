package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ppl.PplException;
import dev.ppl.core.tasks.loops.Waiting;
import dev.ppl.core.trace.Span;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Matches tasks with idle workers, and knows whether the pool is running, draining or over. */
final class Scheduler {
  /*
   * Invariant: an accepted task is in the backlog, or is the current task of one slot, or has
   * settled. No slot is idle while the backlog has a task that it may run.
   * The lock is never held during a mailbox call, nor while a future is completed.
   */
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition slotsChanged = lock.newCondition();
  private final List<Slot> slots = new ArrayList<>();

  /** The most recently idle is first: it is still spinning, and its caches are warm. */
  private final Deque<Slot> idle = new ArrayDeque<>();

  /** Why each slot that has ended did, by position. */
  private final Map<Integer, PplException> ended = new HashMap<>();

  final Supplier<ClassLoader> replyLoader;

  private final Backlog backlog;
  private final Lifeline lifeline = new Lifeline(this::shutdown);
  private final CountDownLatch terminated;
  private long tickets;
  private volatile boolean shutdown;
  private boolean stopping;

  Scheduler(int size, Supplier<ClassLoader> replyLoader) {
    this.replyLoader = replyLoader;
    backlog = new Backlog(size);
    terminated = new CountDownLatch(size + 1); // each slot, and the shutdown
  }

  /** Called once, before any slot starts. */
  void open(List<Slot> all) {
    slots.addAll(all);
    lifeline.attach();
  }

  void submit(Submission<?> submission) {
    boolean unusedAccepted = accept(submission, /* mayQueue= */ true);
  }

  /** Waits until a worker is idle, and gives it the task. */
  void submitWhenIdle(Submission<?> submission) throws InterruptedException {
    try (Span unused = Span.waitFor("idle worker")) {
      Waiting.checkInterruptAndSignals();
      while (!accept(submission, /* mayQueue= */ false)) {
        lock.lock();
        try {
          if (idle.isEmpty()) {
            boolean unusedChanged = slotsChanged.await(Waiting.SLICE_NANOS, NANOSECONDS);
          }
        } finally {
          lock.unlock();
        }
        Waiting.checkInterruptAndSignals();
      }
    }
  }

  private boolean accept(Submission<?> submission, boolean mayQueue) {
    OptionalInt position = submission.options().onWorker();
    if (position.orElse(0) >= slots.size()) {
      throw new IllegalArgumentException(
          "the pool has no worker at position "
              + position.getAsInt()
              + "; use 0 to "
              + (slots.size() - 1));
    }
    Slot slot = null;
    PplException hopeless;
    lock.lock();
    try {
      if (shutdown) {
        throw new RejectedExecutionException(
            "the pool has been shut down; submit tasks before closing it");
      }
      hopeless =
          position.isPresent() || ended.size() == slots.size()
              ? ended.get(position.orElse(0))
              : null;
      if (hopeless == null && !submission.isDone()) {
        if (!mayQueue && idle.isEmpty()) {
          return false;
        }
        lifeline.taskAccepted();
        submission.ticket = ++tickets;
        slot = place(submission);
        if (slot == null) {
          return true;
        }
      }
    } finally {
      lock.unlock();
    }
    if (slot != null) {
      slot.send(submission);
      return true;
    }
    if (hopeless != null) {
      submission.completeExceptionally(hopeless);
    }
    submission.settle();
    return true;
  }

  /** Assigns a task to an idle slot and returns that, or else queues it. */
  private @Nullable Slot place(Submission<?> submission) {
    OptionalInt position = submission.options().onWorker();
    Slot slot = position.isPresent() ? slots.get(position.getAsInt()) : idle.peekFirst();
    if (slot != null && idle.remove(slot)) {
      slot.assign(submission);
      return slot;
    }
    if (backlog.add(submission)) {
      slots.forEach(Slot::hurry);
    }
    return null;
  }

  /** Withdraws a cancelled task, and returns whether it was still queued. */
  boolean dequeue(Submission<?> submission) {
    lock.lock();
    try {
      if (!backlog.remove(submission)) {
        return false;
      }
      alertIfDraining();
    } finally {
      lock.unlock();
    }
    settle(submission);
    return true;
  }

  /**
   * Ends a slot's task, if it had one. A slot whose worker is fit gets the next one or turns idle.
   */
  void release(Slot slot, @Nullable Submission<?> finished, boolean fit) {
    lock.lock();
    try {
      Submission<?> next = fit ? backlog.pollFor(slot.position()) : null;
      slot.assign(next);
      if (next != null) {
        slot.hurry();
      } else if (fit) {
        idle.addFirst(slot);
        slotsChanged.signalAll();
      }
      alertIfDraining();
    } finally {
      lock.unlock();
    }
    if (finished != null) {
      settle(finished);
    }
  }

  /** Has the task of a slot whose worker died run again, in its old place in the order. */
  void rerun(Slot slot, Submission<?> submission) {
    lock.lock();
    try {
      slot.assign(null);
      if (!stopping && !submission.isDone()) {
        Slot other = place(submission);
        if (other != null) {
          other.alert();
        }
        return;
      }
    } finally {
      lock.unlock();
    }
    submission.cancel(false);
    settle(submission);
  }

  /** Takes a slot out of service, unless it has just been given a task. */
  boolean withdraw(Slot slot) {
    lock.lock();
    try {
      idle.remove(slot);
      return slot.current() == null;
    } finally {
      lock.unlock();
    }
  }

  /** Tells whether a slot has, or may yet get, something to do. */
  boolean needs(Slot slot) {
    if (!shutdown) {
      return true;
    }
    lock.lock();
    try {
      return backlog.hasWorkFor(slot.position());
    } finally {
      lock.unlock();
    }
  }

  /** Records that a slot will have no worker again, and fails the tasks that no other can run. */
  void end(Slot slot, PplException reason) {
    List<Submission<?>> stranded;
    lock.lock();
    try {
      ended.put(slot.position(), reason);
      stranded = ended.size() == slots.size() ? backlog.drainAll() : backlog.drain(slot.position());
      // An error can end a slot's thread while the slot is idle or has a task.
      idle.remove(slot);
      Submission<?> assigned = slot.current();
      if (assigned != null) {
        slot.assign(null);
        stranded.add(assigned);
      }
      if (ended.size() == slots.size()) {
        lifeline.detach();
      }
    } finally {
      lock.unlock();
    }
    for (Submission<?> submission : stranded) {
      submission.completeExceptionally(reason);
      settle(submission);
    }
    terminated.countDown();
  }

  void shutdown() {
    lock.lock();
    try {
      if (!shutdown) {
        shutdown = true;
        terminated.countDown();
        slots.forEach(Slot::alert);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Stops the running tasks, and cancels and returns the queued ones. */
  List<Runnable> shutdownNow() {
    List<Submission<?>> unstarted;
    lock.lock();
    try {
      stopping = true;
      unstarted = backlog.drainAll();
      shutdown();
      for (Slot slot : slots) {
        Submission<?> running = slot.current();
        if (running != null) {
          running.requestStop();
        }
        slot.alert();
      }
    } finally {
      lock.unlock();
    }
    List<Runnable> tasks = new ArrayList<>();
    for (Submission<?> submission : unstarted) {
      Runnable task = submission.asRunnable();
      if (task != null) {
        tasks.add(task);
      }
      submission.cancel(false);
      settle(submission);
    }
    return tasks;
  }

  boolean isShutdown() {
    return shutdown;
  }

  CountDownLatch terminated() {
    return terminated;
  }

  /** After a shutdown, lets the slots that have nothing left to do notice it. */
  private void alertIfDraining() {
    if (shutdown) {
      for (Slot slot : slots) {
        if (slot.current() == null && !backlog.hasWorkFor(slot.position())) {
          slot.alert();
        }
      }
    }
  }

  private void settle(Submission<?> submission) {
    lifeline.taskFinished();
    submission.settle();
  }
}
