package dev.ppl.bench.speed.work;

import dev.ppl.Team;

/** A team's collectives between JVMs. */
public final class Collectives {
  private Collectives() {}

  public static final class Await implements Workload {
    private final Team team;

    public Await(Setup setup) throws InterruptedException {
      team = setup.application().joinTeam("team", setup.workers());
    }

    @Override
    public void run(long times) throws InterruptedException {
      for (long i = 0; i < times; i++) {
        team.await();
      }
    }
  }

  public static final class AllReduce implements Workload {
    private final Team team;

    public AllReduce(Setup setup) throws InterruptedException {
      team = setup.application().joinTeam("team", setup.workers());
    }

    @Override
    public void run(long times) throws InterruptedException {
      double total = 0;
      for (long i = 0; i < times; i++) {
        total += team.allReduce(1.0, Team.Op.SUM);
      }
      Expect.equal((long) total, times * team.size());
    }
  }
}
