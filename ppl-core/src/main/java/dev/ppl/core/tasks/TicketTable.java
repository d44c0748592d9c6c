package dev.ppl.core.tasks;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gives each published task a ticket, and finds the task again by it. Tickets rise, and skip those
 * whose place is still taken.
 */
final class TicketTable {
  private @Nullable PoolTask[] tasks = new PoolTask[64];
  private int size;
  private long last;

  /** Makes room for one more task, so that {@link #add} cannot fail. */
  void reserve() {
    if (2 * size >= tasks.length) {
      @Nullable PoolTask[] larger = new PoolTask[2 * tasks.length];
      for (PoolTask task : tasks) {
        if (task != null) {
          larger[(int) task.ticket & (larger.length - 1)] = task;
        }
      }
      tasks = larger;
    }
  }

  void add(PoolTask task) {
    if (task.ticket != 0) {
      remove(task); // An Error may have kept it from being published under that ticket.
    }
    int index = index(++last);
    while (tasks[index] != null) {
      index = index(++last);
    }
    task.ticket = last;
    tasks[index] = task;
    size++;
  }

  @Nullable PoolTask find(long ticket) {
    PoolTask task = tasks[index(ticket)];
    return task != null && task.ticket == ticket ? task : null;
  }

  /** Takes a task's ticket away, if it has one. */
  void remove(PoolTask task) {
    int index = index(task.ticket);
    if (task.equals(tasks[index])) {
      tasks[index] = null;
      size--;
    }
  }

  /** Returns the tasks that are known to be with a worker. */
  List<PoolTask> claimed() {
    List<PoolTask> claimed = new ArrayList<>();
    for (PoolTask task : tasks) {
      if (task != null && task.state == PoolTask.State.CLAIMED) {
        claimed.add(task);
      }
    }
    return claimed;
  }

  private int index(long ticket) {
    return (int) ticket & (tasks.length - 1);
  }
}
