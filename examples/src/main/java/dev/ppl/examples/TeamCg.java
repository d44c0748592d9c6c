package dev.ppl.examples;

import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Team;
import java.util.Arrays;
import java.util.concurrent.ExecutionException;

/** NAS CG on a team of JVMs, timed beside as many threads of one. */
public final class TeamCg {
  private TeamCg() {}

  public static void main(String[] args) throws InterruptedException, ExecutionException {
    Options options = new Options(args);
    NasCg problem = options.problem(NasCg.A);
    int processes = options.processes();
    int rounds = options.number("--rounds", 3, 1, 10_000);
    options.end();

    if (Ppl.index() == 0) {
      Ppl.spawn(processes - 1);
    }
    try (Team team = Ppl.joinTeam("cg", processes)) {
      if (team.rank() == 0) {
        lead(team, problem, rounds);
      } else {
        CgSolver solver = SharedCg.on(team, problem, null);
        for (int round = 0; round <= rounds; round++) {
          team.await();
          solver.estimate();
        }
      }
    } catch (PplException failure) {
      // One report of a broken team is enough.
      if (failure.status() != Status.TEAM_BROKEN || Ppl.index() == 0) {
        throw failure;
      }
    }
  }

  private static void lead(Team team, NasCg problem, int rounds)
      throws InterruptedException, ExecutionException {
    Verdict.print("NAS CG class %s on a team of %d JVMs", problem, team.size());
    CgMatrix matrix = new CgMatrix(problem);
    CgSolver solver = SharedCg.on(team, problem, matrix);
    ThreadedCg threads = new ThreadedCg(problem, matrix, team.size());
    double[] threadSeconds = new double[rounds + 1];
    double[] teamSeconds = new double[rounds + 1];
    double estimate = 0;
    boolean verified = true;
    for (int round = 0; round <= rounds; round++) {
      long start = System.nanoTime();
      verified &= problem.verifies(threads.estimate()); // The other members sleep meanwhile.
      long middle = System.nanoTime();
      team.await();
      estimate = solver.estimate();
      threadSeconds[round] = (double) (middle - start) / 1e9;
      teamSeconds[round] = (double) (System.nanoTime() - middle) / 1e9;
      verified &= problem.verifies(estimate);
    }
    Verdict.print(
        "%-10s %16.13f, with a residual of %.1e", "computed", estimate, solver.residual());
    Verdict.print("%-10s %16.13f", "published", problem.published);
    Verdict.agrees(verified, "NASA's published answer");
    double onTeam = medianAfterFirst(teamSeconds);
    double onThreads = medianAfterFirst(threadSeconds);
    Verdict.print(
        "%d JVMs %.3f s, %d threads %.3f s: %.2f times as long",
        team.size(), onTeam, team.size(), onThreads, onTeam / onThreads);
  }

  /** The first round only gets the code compiled. */
  private static double medianAfterFirst(double[] seconds) {
    Arrays.sort(seconds, 1, seconds.length);
    return seconds[(seconds.length + 1) / 2];
  }
}
