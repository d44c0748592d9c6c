package dev.ppl.core.tasks;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.OptionalInt;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The tasks that wait for a worker, oldest first. Guarded by the scheduler's lock. */
final class Backlog {
  private static final Comparator<Submission<?>> OLDEST_FIRST =
      Comparator.comparingLong(submission -> submission.ticket);

  private final NavigableSet<Submission<?>> forAny = new TreeSet<>(OLDEST_FIRST);
  private final List<NavigableSet<Submission<?>>> forPosition = new ArrayList<>();

  Backlog(int positions) {
    for (int i = 0; i < positions; i++) {
      forPosition.add(new TreeSet<>(OLDEST_FIRST));
    }
  }

  /** Adds a task, and returns whether it is the first of its queue. */
  @CanIgnoreReturnValue
  boolean add(Submission<?> submission) {
    NavigableSet<Submission<?>> queue = queueOf(submission);
    queue.add(submission);
    return queue.size() == 1;
  }

  boolean remove(Submission<?> submission) {
    return queueOf(submission).remove(submission);
  }

  boolean hasWorkFor(int position) {
    return !forAny.isEmpty() || !forPosition.get(position).isEmpty();
  }

  @Nullable Submission<?> pollFor(int position) {
    NavigableSet<Submission<?>> own = forPosition.get(position);
    boolean ownIsOlder =
        !own.isEmpty() && (forAny.isEmpty() || own.first().ticket < forAny.first().ticket);
    return ownIsOlder ? own.pollFirst() : forAny.pollFirst();
  }

  /** Removes the tasks that only the worker at this position may run. */
  List<Submission<?>> drain(int position) {
    List<Submission<?>> drained = new ArrayList<>(forPosition.get(position));
    forPosition.get(position).clear();
    return drained;
  }

  List<Submission<?>> drainAll() {
    List<Submission<?>> drained = new ArrayList<>(forAny);
    forAny.clear();
    for (int position = 0; position < forPosition.size(); position++) {
      drained.addAll(drain(position));
    }
    drained.sort(OLDEST_FIRST);
    return drained;
  }

  private NavigableSet<Submission<?>> queueOf(Submission<?> submission) {
    OptionalInt position = submission.options().onWorker();
    return position.isPresent() ? forPosition.get(position.getAsInt()) : forAny;
  }
}
