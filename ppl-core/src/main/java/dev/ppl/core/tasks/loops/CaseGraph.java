package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.Cases;
import dev.ppl.Job;
import dev.ppl.core.wait.Waiters;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ExecutionException;

/** Cases and what each waits for. Each {@link #run} works on the cases added until then. */
final class CaseGraph implements Cases {
  private record Case(String name, Job job, Set<String> waitingFor) {}

  private final Engine engine;
  private final Map<String, Case> cases = new LinkedHashMap<>();

  CaseGraph(Engine engine) {
    this.engine = engine;
  }

  @Override
  public synchronized Cases add(String name, Job job, String... waitingFor) {
    Case added =
        new Case(
            requireNonNull(name, "name"),
            requireNonNull(job, "job"),
            new LinkedHashSet<>(List.of(waitingFor)));
    if (cases.putIfAbsent(name, added) != null) {
      throw new IllegalArgumentException(
          "there is already a case \"" + name + "\"; give each case its own name");
    }
    return this;
  }

  @Override
  public void run() throws InterruptedException, ExecutionException {
    List<Case> all = snapshot();
    refuseCycles(all);
    Waiters.checkInterruptAndSignals();
    Order order = new Order(all);
    Map<String, Throwable> failures = new LinkedHashMap<>();
    try (Engine.Hold unused = engine.hold();
        CallsInFlight<Case> calls = new CallsInFlight<>(engine)) {
      while (!order.ready.isEmpty() || calls.size() > 0) {
        if (!order.ready.isEmpty() && calls.size() < engine.callsInFlight()) {
          Case next = order.ready.remove();
          calls.add(next, engine.startCase(next.job(), calls.waiters));
          continue;
        }
        CallsInFlight.Started<Case> ended = calls.next();
        Throwable failure = ended.call().outcome().failure();
        if (failure == null) {
          order.done(ended.key());
        } else {
          failures.put(ended.key().name(), failure);
        }
      }
    }
    if (!failures.isEmpty()) {
      throw report(failures, order.blockers.keySet());
    }
  }

  private synchronized List<Case> snapshot() {
    for (Case each : cases.values()) {
      for (String name : each.waitingFor()) {
        if (!cases.containsKey(name)) {
          throw new IllegalArgumentException(
              "case \""
                  + each.name()
                  + "\" waits for \""
                  + name
                  + "\", which is not a case; add it or correct the name");
        }
      }
    }
    return List.copyOf(cases.values());
  }

  private static void refuseCycles(List<Case> all) {
    Order dryRun = new Order(all);
    while (!dryRun.ready.isEmpty()) {
      dryRun.done(dryRun.ready.remove());
    }
    if (!dryRun.blockers.isEmpty()) {
      throw new IllegalArgumentException(
          "the cases "
              + dryRun.blockers.keySet()
              + " wait in or behind a cycle; remove one of the waits");
    }
  }

  private static ExecutionException report(Map<String, Throwable> failures, Set<String> skipped) {
    Iterator<Throwable> causes = failures.values().iterator();
    Throwable first = causes.next();
    ExecutionException report =
        new ExecutionException(
            "the cases "
                + failures.keySet()
                + " failed"
                + (skipped.isEmpty() ? "" : " and " + skipped + " were skipped")
                + ": "
                + first,
            first);
    causes.forEachRemaining(report::addSuppressed);
    return report;
  }

  /** Releases each case once all that it waits for are done. */
  private static final class Order {
    final Queue<Case> ready = new ArrayDeque<>();

    /** For each case not yet released, how many it still waits for. */
    final Map<String, Integer> blockers = new LinkedHashMap<>();

    private final Map<String, List<Case>> followers = new HashMap<>();

    Order(List<Case> all) {
      for (Case each : all) {
        if (each.waitingFor().isEmpty()) {
          ready.add(each);
        }
        for (String name : each.waitingFor()) {
          blockers.merge(each.name(), 1, Integer::sum);
          followers.computeIfAbsent(name, unused -> new ArrayList<>()).add(each);
        }
      }
    }

    void done(Case finished) {
      for (Case follower : followers.getOrDefault(finished.name(), List.of())) {
        if (blockers.computeIfPresent(follower.name(), (name, left) -> left == 1 ? null : left - 1)
            == null) {
          ready.add(follower);
        }
      }
    }
  }
}
