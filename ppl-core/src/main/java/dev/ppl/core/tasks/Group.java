package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.ppl.Task;
import dev.ppl.TaskGroup;
import dev.ppl.TaskOptions;
import dev.ppl.core.tasks.loops.Waiting;
import dev.ppl.core.tasks.worker.Request;
import dev.ppl.core.trace.Span;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Tagged tasks of one pool. */
final class Group<K, T> implements TaskGroup<K, T> {
  private final Scheduler scheduler;

  // Guarded by this.
  private final Deque<Finished<K, T>> finished = new ArrayDeque<>();
  private int running;

  Group(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  @Override
  public void dispatch(K tag, Task<T> task) {
    Member member = new Member(tag);
    scheduler.submit(member.submission(task));
    member.accepted();
  }

  @Override
  public void schedule(K tag, Task<T> task) throws InterruptedException {
    Member member = new Member(tag);
    scheduler.submitWhenIdle(member.submission(task));
    member.accepted();
  }

  @Override
  public Optional<Finished<K, T>> awaitAny() throws InterruptedException {
    try (Span unused = Span.waitFor("tasks")) {
      while (true) {
        Waiting.checkInterruptAndSignals();
        synchronized (this) {
          if (!finished.isEmpty() || running == 0) {
            return Optional.ofNullable(finished.poll());
          }
          NANOSECONDS.timedWait(this, Waiting.SLICE_NANOS);
        }
      }
    }
  }

  @Override
  public Optional<Finished<K, T>> awaitAny(Duration timeout)
      throws InterruptedException, TimeoutException {
    try (Span unused = Span.waitFor("tasks")) {
      long nanos = NANOSECONDS.convert(requireNonNull(timeout, "timeout"));
      long start = System.nanoTime();
      while (true) {
        Waiting.checkInterruptAndSignals();
        synchronized (this) {
          if (!finished.isEmpty() || running == 0) {
            return Optional.ofNullable(finished.poll());
          }
          long elapsed = System.nanoTime() - start;
          if (elapsed >= nanos) {
            throw new TimeoutException(
                "none of the group's " + running + " tasks finished within " + timeout);
          }
          NANOSECONDS.timedWait(this, Math.min(nanos - elapsed, Waiting.SLICE_NANOS));
        }
      }
    }
  }

  @Override
  public List<Finished<K, T>> awaitAll() throws InterruptedException {
    try (Span unused = Span.waitFor("tasks")) {
      while (true) {
        Waiting.checkInterruptAndSignals();
        synchronized (this) {
          if (running == 0) {
            List<Finished<K, T>> all = List.copyOf(finished);
            finished.clear();
            return all;
          }
          NANOSECONDS.timedWait(this, Waiting.SLICE_NANOS);
        }
      }
    }
  }

  /** Joins the group only if the pool accepts its task, which may have finished by then. */
  private final class Member {
    private final K tag;
    private boolean accepted;
    private @Nullable Submission<T> settled;

    Member(K tag) {
      this.tag = requireNonNull(tag, "tag");
    }

    Submission<T> submission(Task<T> task) {
      return new Submission<T>(scheduler, TaskOptions.defaults(), this::settled)
          .pack(Request.CALL, task);
    }

    void accepted() {
      synchronized (Group.this) {
        accepted = true;
        running++;
        finishIfDue();
      }
    }

    private void settled(Submission<T> submission) {
      synchronized (Group.this) {
        settled = submission;
        finishIfDue();
      }
    }

    private void finishIfDue() {
      if (accepted && settled != null) {
        running--;
        finished.add(new Finished<>(tag, settled));
        Group.this.notifyAll();
      }
    }
  }
}
