package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.tasks.protocol.RingProducer;
import dev.ppl.core.tasks.protocol.TaskRing;
import java.util.ArrayList;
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

  // The backlog, which may also hold tasks that have finished since. It is linked through the
  // tasks, because an ArrayDeque that has no room to grow forgets all its elements.
  private @Nullable PoolTask first;
  private @Nullable PoolTask last;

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
    return first != null;
  }

  /** Adds a task at the back. It is published by the next {@link #publish}. */
  void add(PoolTask task) {
    if (last == null) {
      first = task;
    } else {
      last.nextInBacklog = task;
    }
    last = task;
    task.state = PoolTask.State.BACKLOG;
    waiting++;
  }

  /** Puts a task whose worker has died before all others. */
  void addFirst(PoolTask task) {
    withdrawAll();
    putBack(task);
    waiting++;
  }

  private void putBack(PoolTask task) {
    tickets.remove(task);
    task.state = PoolTask.State.BACKLOG;
    task.nextInBacklog = first;
    first = task;
    last = last == null ? task : last;
  }

  /** Moves as many tasks into the ring as fit, and returns whether there were any. */
  boolean publish() {
    boolean any = false;
    for (PoolTask task = first; task != null; task = first) {
      if (task.request != null && task.state == PoolTask.State.BACKLOG) {
        if (!tryPublish(task)) {
          break;
        }
        any = true;
      }
      first = task.nextInBacklog;
      task.nextInBacklog = null;
      last = first == null ? null : last;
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
    int index = index(task.sequence);
    ring.publish(task.ticket, request, request.length);
    task.state = PoolTask.State.PUBLISHED;
    published[index] = task;
    return true;
  }

  /**
   * Learns who has claimed what, and frees those entries. Workers claim in order, so they are the
   * oldest.
   */
  void noteClaims() {
    while (ring.head() < ring.tail()) {
      int index = index(ring.head());
      PoolTask task = published[index];
      if (task != null) {
        int state = ring.state(ring.head());
        if (state == TaskRing.READY || state == TaskRing.WITHDRAWN) {
          return; // WITHDRAWN is seen here only after the section has been closed.
        }
        task.worker = TaskRing.claimer(state);
        task.state = PoolTask.State.CLAIMED;
        published[index] = null;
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
   * finishes them; any that an Error keeps it from finishing still wait.
   */
  List<PoolTask> takeAll() {
    withdrawAll();
    List<PoolTask> tasks = new ArrayList<>();
    for (PoolTask task = first; task != null; task = task.nextInBacklog) {
      if (task.state == PoolTask.State.BACKLOG) {
        tasks.add(task);
      }
    }

    return tasks;
  }

  /** The newest goes first, so that no worker takes it in place of an older one. */
  private void withdrawAll() {
    for (long sequence = ring.tail() - 1; sequence >= ring.head(); sequence--) {
      int index = index(sequence);
      PoolTask task = published[index];
      if (task != null && tryWithdraw(task)) {
        putBack(task);
        published[index] = null;
      }
    }
    noteClaims();
  }

  /** Forgets a task that has been answered, withdrawn or lost. */
  void finish(PoolTask task) {
    int index = index(task.sequence);
    tickets.remove(task);
    if (task.state == PoolTask.State.PUBLISHED) {
      published[index] = null;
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
