package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.tasks.protocol.RingProducer;
import dev.ppl.core.tasks.protocol.TaskRing;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The tasks that wait for one ring: those in it, and behind them those for which it has no room
 * yet. The {@link Scheduler}'s monitor guards it.
 */
final class TaskQueue {
  private final RingProducer ring;
  private final TicketTable tickets;

  /** The PUBLISHED tasks, by their place in the ring. */
  private final @Nullable PoolTask[] published;

  /** It may also hold tasks that have finished since. */
  private final Deque<PoolTask> backlog = new ArrayDeque<>();

  private long waiting;

  TaskQueue(TaskRing ring, TicketTable tickets) {
    this.ring = new RingProducer(ring);
    this.tickets = tickets;
    published = new PoolTask[ring.entries()];
  }

  /**
   * Returns how many tasks are not known to be with a worker; exactly those that wait, just after
   * {@link #noteClaims}.
   */
  long waiting() {
    return waiting;
  }

  boolean hasBacklog() {
    return !backlog.isEmpty();
  }

  /** Adds a task at the back. It is published by the next {@link #publish}. */
  void add(PoolTask task) {
    backlog.addLast(task);
    task.state = PoolTask.State.BACKLOG;
    waiting++;
  }

  /** Puts a task whose worker has died before all others. */
  void addFirst(PoolTask task) {
    withdrawAll();
    backlog.addFirst(task);
    tickets.remove(task);
    task.state = PoolTask.State.BACKLOG;
    waiting++;
  }

  /** Moves as many tasks into the ring as fit, and returns whether there were any. */
  boolean publish() {
    boolean any = false;
    for (PoolTask task = backlog.peekFirst(); task != null; task = backlog.peekFirst()) {
      if (task.state == PoolTask.State.BACKLOG) {
        if (!tryPublish(task)) {
          break;
        }
        any = true;
      }
      backlog.removeFirst();
    }
    return any;
  }

  private boolean tryPublish(PoolTask task) {
    byte[] request = requireNonNull(task.request).bytes();
    if (!ring.hasRoom(request.length)) {
      noteClaims();
      if (!ring.hasRoom(request.length)) {
        return false;
      }
    }
    tickets.reserve();
    tickets.add(task);
    task.sequence = ring.tail();
    task.state = PoolTask.State.PUBLISHED;
    published[index(task.sequence)] = task;
    ring.publish(task.ticket, request, request.length);
    return true;
  }

  /**
   * Learns who has claimed what, and frees those entries. Workers claim in order, so they are the
   * oldest.
   */
  void noteClaims() {
    while (ring.head() < ring.tail()) {
      PoolTask task = published[index(ring.head())];
      if (task != null) {
        int state = ring.state(ring.head());
        if (state == TaskRing.READY || state == TaskRing.WITHDRAWN) {
          return; // The second only when the section has been closed.
        }
        task.worker = TaskRing.claimer(state);
        task.state = PoolTask.State.CLAIMED;
        published[index(ring.head())] = null;
        waiting--;
      }
      ring.freeOldest();
    }
  }

  /** Returns true if no worker has the task or ever will, and otherwise leaves it CLAIMED. */
  boolean tryWithdraw(PoolTask task) {
    if (task.state == PoolTask.State.PUBLISHED && !ring.tryWithdraw(task.sequence)) {
      noteClaims();
    }
    return task.state != PoolTask.State.CLAIMED;
  }

  /**
   * Takes back every task that no worker has claimed, and returns them in order. The caller
   * finishes them.
   */
  List<PoolTask> takeAll() {
    withdrawAll();
    List<PoolTask> tasks = new ArrayList<>();
    for (PoolTask task : backlog) {
      if (task.state == PoolTask.State.BACKLOG) {
        tasks.add(task);
      }
    }
    backlog.clear();
    return tasks;
  }

  /** The newest first, lest a worker take it in the place of an older one. */
  private void withdrawAll() {
    for (long sequence = ring.tail() - 1; sequence >= ring.head(); sequence--) {
      PoolTask task = published[index(sequence)];
      if (task != null && tryWithdraw(task)) {
        backlog.addFirst(task);
        published[index(sequence)] = null;
        tickets.remove(task);
        task.state = PoolTask.State.BACKLOG;
      }
    }
    noteClaims();
  }

  /** Forgets a task that has been answered, withdrawn or lost. */
  void finish(PoolTask task) {
    if (task.state == PoolTask.State.PUBLISHED) {
      published[index(task.sequence)] = null;
    }
    if (task.state == PoolTask.State.PUBLISHED || task.state == PoolTask.State.CLAIMED) {
      tickets.remove(task);
    }
    if (task.state == PoolTask.State.PUBLISHED || task.state == PoolTask.State.BACKLOG) {
      waiting--;
    }
    task.state = PoolTask.State.FINISHED;
  }

  private int index(long sequence) {
    return (int) sequence & (published.length - 1);
  }
}
