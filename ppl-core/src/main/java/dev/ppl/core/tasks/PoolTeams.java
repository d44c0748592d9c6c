package dev.ppl.core.tasks;

import dev.ppl.Mapper;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.TaskOptions;
import dev.ppl.Team;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.team.Teams;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Runs bodies on all the workers of a pool, each time as a new team. */
final class PoolTeams {
  private final AtomicLong serial = new AtomicLong();
  private final PoolRuntime pool;

  PoolTeams(PoolRuntime pool) {
    this.pool = pool;
  }

  /** A member's task. It finds the application as a serialized handle does. */
  private record Member<T extends @Nullable Object>(
      long instance, String application, String team, int size, int rank, Mapper<Team, T> body)
      implements Task<T> {
    @Override
    public T call() throws Exception {
      try (Team joined =
          new Teams(ElementContext.of(instance, application)).joinReserved(team, size, rank)) {
        return body.apply(joined);
      }
    }
  }

  <T extends @Nullable Object> List<T> run(Mapper<Team, ? extends T> body)
      throws InterruptedException, ExecutionException {
    Waiters.checkInterruptAndSignals();
    String name = pool.name + ".team." + serial.incrementAndGet();
    Waiters waiters = new Waiters();
    Queue<SubmittedTask<T>> ended = new ConcurrentLinkedQueue<>();
    List<SubmittedTask<T>> members = new ArrayList<>();
    try (Teams.Reservation reservation = reserve(name)) {
      for (int rank = 0; rank < pool.size(); rank++) {
        SubmittedTask<T> member = prepare(name, rank, body);
        member.setListener(
            task -> {
              task.addOnceTo(ended);
              waiters.wakeAll();
            });
        members.add(member);
      }
      submitTogether(members);
      SubmittedTask<T> culprit = null;
      for (int left = members.size(); left > 0; left--) {
        pool.callers.await(waiters, () -> !ended.isEmpty(), null, Timeouts.FOREVER);
        SubmittedTask<T> member = ended.remove();
        if (member.future.isCompletedExceptionally()) {
          reservation.close(); // It may never have joined.
          culprit =
              culprit == null || (isBystander(culprit) && !isBystander(member)) ? member : culprit;
        }
      }
      if (culprit != null) {
        Throwable cause = culprit.outcome().failure();
        throw new ExecutionException("rank " + culprit.pinnedTo + " failed: " + cause, cause);
      }
      List<T> results = new ArrayList<>();
      members.forEach(member -> results.add(member.future.join()));
      return results;
    } finally {
      members.forEach(pool.submitter::abandon);
    }
  }

  private Teams.Reservation reserve(String name) throws ExecutionException {
    try {
      return new Teams(pool.context).reserve(name, pool.size());
    } catch (PplException e) {
      throw new ExecutionException(e);
    }
  }

  private <T extends @Nullable Object> SubmittedTask<T> prepare(
      String name, int rank, Mapper<Team, ? extends T> body) {
    Task<?> work =
        new Member<>(
            pool.context.control().header().instance(),
            pool.launcher.host.application().name(),
            name,
            pool.size(),
            rank,
            body);
    SubmittedTask<T> task =
        pool.submitter.prepare(Request.CALL, work, TaskOptions.defaults().onWorker(rank));
    task.setPartOfJob();
    return task;
  }

  /** Two teams that reached the workers in different orders would wait for each other for good. */
  private synchronized void submitTogether(List<? extends SubmittedTask<?>> members) {
    for (SubmittedTask<?> member : members) {
      pool.submitter.submit(member);
    }
  }

  private static boolean isBystander(SubmittedTask<?> member) {
    return member.outcome().failure() instanceof PplException e && e.status() == Status.TEAM_BROKEN;
  }
}
