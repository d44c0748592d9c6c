package dev.ppl.examples.snippets;

import dev.ppl.LongArray;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.SharedDoubles;
import dev.ppl.Status;
import dev.ppl.Team;
import java.util.List;
import java.util.concurrent.ExecutionException;

/** The code of docs/teams.md. */
public final class TeamSnippets {
  private TeamSnippets() {}

  public static void main(String[] args) throws Exception {
    if (Ppl.index() == 0) Ppl.spawn(2);
    try (Team team = Ppl.joinTeam("norm", 3);
        SharedDoubles x = Ppl.createDoubles("x", 1_000_000)) {
      int from = (int) team.from(x.length());
      int to = (int) team.to(x.length());
      double squares = 0;
      for (int i = from; i < to; i++) {
        x.set(i, 0.5);
        squares += x.get(i) * x.get(i);
      }
      double norm = Math.sqrt(team.allReduce(squares, Team.Op.SUM));
      if (team.rank() == 0) System.out.println(norm);
      shareAnArray(team);
    }
    survive();
    if (Ppl.index() == 0) onAPool();
  }

  private static void onAPool() throws InterruptedException, ExecutionException {
    try (ProcessPool pool = Ppl.createPool(2)) {
      List<Long> totals = pool.team(team -> team.allReduce(team.rank() + 1, Team.Op.SUM));
      System.out.println("totals " + totals);
    }
  }

  private static void shareAnArray(Team team) throws InterruptedException {
    LongArray counts = team.broadcast(0, team.rank() == 0 ? Ppl.createLongs(null, 1) : null);
    counts.getAndAdd(0, 1);
    team.await();
    if (team.rank() == 0) System.out.println("counted " + counts.get(0));
  }

  private static void survive() throws InterruptedException {
    Ppl.abnormalExit().occurred(); // The death is expected, so it need not be logged.
    for (int size = 3; size > 0; size--) {
      try (Team team = Ppl.joinTeam("solver", size)) {
        solveFromCheckpoint(team);
        break;
      } catch (PplException failure) {
        if (failure.status() != Status.TEAM_BROKEN) throw failure;
      }
    }
  }

  private static void solveFromCheckpoint(Team team) throws InterruptedException {
    if (team.rank() == 2) {
      Runtime.getRuntime().halt(1);
    }
    List<Integer> ranks = team.allGather(team.rank());
    if (team.rank() == 0) System.out.println("solved by " + ranks);
  }
}
