package dev.ppl.bench.speed;

import static dev.ppl.bench.speed.NativePeers.besideBusyProcesses;
import static dev.ppl.bench.speed.NativePeers.c;
import static dev.ppl.bench.speed.NativePeers.mpi;
import static dev.ppl.bench.speed.report.Target.NONE;
import static dev.ppl.bench.speed.report.Target.times;

import dev.ppl.bench.speed.Row.Peer;
import dev.ppl.bench.speed.work.Collectives;
import dev.ppl.bench.speed.work.Eigenvalue;
import java.time.Duration;
import java.util.List;

/** The cases of teams, and of the numerical program that they are for. */
final class TeamRows {
  private static final Duration CG_WARM_UP = Duration.ofSeconds(4);

  private TeamRows() {}

  static List<Row> all() {
    Peer threads =
        new Peer("2 threads", JvmGroup.fresh(Eigenvalue.OnThreads.class, 1, 1, 2, 1), times(1.25));
    return List.of(
        new Row(
            "team-await-2",
            "Team.await, 2 processes",
            Rotation.of(await(2, 800_000)),
            new Peer("floor", c("floor-barrier", 2, 800_000), times(1.3)),
            new Peer("Open MPI", mpi("barrier", 2, 400_000), NONE)),
        new Row(
            "team-await-8",
            "Team.await, 8 processes",
            await(8, 10_000),
            new Peer("glibc", c("barrier", 8, 5_000), times(0.7))),
        new Row(
            "team-await-8-cold",
            "Team.await, 8 processes, first 2,000 rounds",
            JvmGroup.fresh(Collectives.Await.class, 8, 2_000, 0, 0),
            new Peer("glibc", c("barrier", 8, 2_000), times(2))),
        new Row(
            "team-await-8-strangers",
            "Team.await, 8 beside 2 busy processes",
            besideBusyProcesses(await(8, 10_000)),
            new Peer("glibc", besideBusyProcesses(c("barrier", 8, 10_000)), times(1.2))),
        new Row(
            "team-await-32",
            "Team.await, 32 processes",
            await(32, 3_000),
            new Peer("glibc", c("barrier", 32, 2_000), times(1))),
        allReduce(2, 400_000),
        allReduce(8, 10_000),
        new Row(
            "nas-cg-team",
            "NAS CG class A, a team of 2",
            JvmGroup.fresh(Eigenvalue.OnTeam.class, 2, 1, 0, 1),
            threads),
        new Row(
            "nas-cg-barrier",
            "NAS CG class A, 2 JVMs and a barrier",
            JvmGroup.fresh(Eigenvalue.OnBarrier.class, 2, 1, 0, 1),
            threads),
        new Row(
            "nas-cg-warm",
            "NAS CG class A, a team of 2, once compiled",
            JvmGroup.warmedFor(CG_WARM_UP, Eigenvalue.OnTeam.class, 2, 1, 0),
            new Peer(
                "2 threads",
                JvmGroup.warmedFor(CG_WARM_UP, Eigenvalue.OnThreads.class, 1, 1, 2),
                times(1.25))));
  }

  private static Contender.Factory await(int processes, long rounds) {
    return JvmGroup.of(Collectives.Await.class, processes, rounds);
  }

  private static Row allReduce(int processes, long rounds) {
    return new Row(
        "team-reduce-" + processes,
        "Team.allReduce of a double, " + processes + " processes",
        JvmGroup.of(Collectives.AllReduce.class, processes, rounds),
        new Peer("Open MPI", mpi("all-reduce", processes, rounds), times(0.7)));
  }
}
