package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.Task;
import dev.ppl.TaskGroup;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import java.time.Duration;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Tagged tasks of one pool. */
final class Group<K, T extends @Nullable Object> implements TaskGroup<K, T> {
  private final PoolRuntime pool;
  private final Waiters waiters = new Waiters();

  // Changed under this monitor.
  private final Deque<Finished<K, T>> finished = new ConcurrentLinkedDeque<>();
  private volatile int running;

  Group(PoolRuntime pool) {
    this.pool = pool;
  }

  @Override
  public void dispatch(K tag, Task<T> task) {
    Entry entry = new Entry(tag, task);
    pool.submitter.submit(entry.task);
    entry.onAccepted();
  }

  @Override
  public void schedule(K tag, Task<T> task) throws InterruptedException {
    Entry entry = new Entry(tag, task);
    pool.submitter.submitWhenIdle(entry.task);
    entry.onAccepted();
  }

  @Override
  public Optional<Finished<K, T>> awaitAny() throws InterruptedException {
    while (true) {
      pool.callers.await(waiters, this::hasUpdates, null, Timeouts.FOREVER);
      synchronized (this) {
        if (hasUpdates()) {
          return Optional.ofNullable(finished.poll());
        }
      }
    }
  }

  @Override
  public Optional<Finished<K, T>> awaitAny(Duration timeout)
      throws InterruptedException, TimeoutException {
    long nanos = Timeouts.nanos(timeout);
    long start = System.nanoTime();
    while (pool.callers.await(
        waiters, this::hasUpdates, null, nanos - (System.nanoTime() - start))) {
      synchronized (this) {
        if (hasUpdates()) {
          return Optional.ofNullable(finished.poll());
        }
      }
    }
    throw new TimeoutException(
        "none of the group's " + running + " tasks finished within " + timeout);
  }

  @Override
  public List<Finished<K, T>> awaitAll() throws InterruptedException {
    while (true) {
      pool.callers.await(waiters, () -> running == 0, null, Timeouts.FOREVER);
      synchronized (this) {
        if (running == 0) {
          List<Finished<K, T>> all = List.copyOf(finished);
          finished.clear();
          return all;
        }
      }
    }
  }

  private boolean hasUpdates() {
    return running == 0 || !finished.isEmpty();
  }

  /** Joins the group only if the pool accepts its task, which may have finished by then. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // under the group's monitor
  private final class Entry {
    final SubmittedTask<T> task;
    private final K tag;
    private boolean accepted;
    private boolean done;
    private boolean listed;

    Entry(K tag, Task<T> work) {
      this.tag = requireNonNull(tag, "tag");
      task = pool.submitter.prepare(Request.CALL, work, TaskOptions.defaults());
      task.setListener(unused -> onDone());
    }

    void onAccepted() {
      synchronized (Group.this) {
        accepted = true;
        running++;
        if (done) {
          finish();
          pool.memory.caller.wake();
        }
      }
    }

    private void onDone() {
      synchronized (Group.this) {
        done = true;
        if (accepted) {
          finish();
        }
      }
    }

    private void finish() {
      if (!listed) {
        finished.add(new Finished<>(tag, task.future));
        listed = true;
        running--;
      }
      waiters.wakeAll();
    }
  }
}
