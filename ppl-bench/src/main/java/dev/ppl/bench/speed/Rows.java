package dev.ppl.bench.speed;

import static dev.ppl.bench.speed.NativePeers.besideBusyProcesses;
import static dev.ppl.bench.speed.NativePeers.c;
import static dev.ppl.bench.speed.NativePeers.mpi;
import static dev.ppl.bench.speed.report.Target.NONE;
import static dev.ppl.bench.speed.report.Target.plus;
import static dev.ppl.bench.speed.report.Target.times;

import dev.ppl.bench.speed.Row.Peer;
import dev.ppl.bench.speed.report.Unit;
import dev.ppl.bench.speed.work.Growth;
import dev.ppl.bench.speed.work.Messaging;
import dev.ppl.bench.speed.work.Processes;
import dev.ppl.bench.speed.work.Synchronizing;
import dev.ppl.bench.speed.work.Tasks;
import dev.ppl.bench.speed.work.Workload;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Every case, with its peers and targets. The counts make a round last about a tenth of a second.
 */
final class Rows {
  private Rows() {}

  static List<Row> all() {
    return Stream.of(
            JobRows.all(),
            barriers(),
            TeamRows.all(),
            messaging(),
            locks(),
            SharedStateRows.all(),
            dataAndTasks(),
            processes(),
            growth())
        .flatMap(List::stream)
        .toList();
  }

  private static Contender.Factory barrier(int processes, long rounds) {
    return JvmGroup.of(Synchronizing.BarrierRound.class, processes, rounds);
  }

  private static List<Row> barriers() {
    return List.of(
        new Row(
            "barrier-2",
            "Barrier, 2 processes",
            barrier(2, 400_000),
            new Peer("floor", c("floor-barrier", 2, 800_000), times(1.5)),
            new Peer("Open MPI", mpi("barrier", 2, 400_000), times(1)),
            new Peer("glibc", c("barrier", 2, 5_000), NONE)),
        new Row(
            "barrier-8",
            "Barrier, 8 processes",
            barrier(8, 10_000),
            new Peer("glibc", c("barrier", 8, 5_000), times(0.7)),
            new Peer("Open MPI", mpi("barrier", 8, 5_000), NONE)),
        new Row(
            "barrier-8-strangers",
            "Barrier, 8 beside 2 busy processes",
            besideBusyProcesses(barrier(8, 10_000)),
            new Peer("glibc", besideBusyProcesses(c("barrier", 8, 10_000)), times(1.2))),
        new Row(
            "barrier-8-cold",
            "Barrier, 8 processes, first 2,000 rounds",
            JvmGroup.fresh(Synchronizing.BarrierRound.class, 8, 2_000, 0, 0),
            new Peer("glibc", c("barrier", 8, 2_000), times(2))),
        new Row(
            "barrier-32",
            "Barrier, 32 processes",
            barrier(32, 3_000),
            new Peer("glibc", c("barrier", 32, 2_000), times(1))));
  }

  private static List<Row> messaging() {
    Contender.Factory floor = c("floor-round-trip", 2, 400_000);
    return List.of(
        new Row(
            "semaphore-round-trip",
            "Semaphore round trip",
            JvmGroup.of(Synchronizing.SemaphoreRoundTrip.class, 2, 200_000),
            new Peer("floor", floor, times(3)),
            new Peer("glibc", c("semaphore-round-trip", 2, 5_000), NONE)),
        new Row(
            "event-round-trip",
            "Event round trip",
            JvmGroup.of(Synchronizing.EventRoundTrip.class, 2, 100_000),
            new Peer("floor", floor, times(4))),
        new Row(
            "mailbox-round-trip",
            "Mailbox round trip, 64 bytes",
            Rotation.of(JvmGroup.of(Messaging.MailboxRoundTrip.class, 2, 200_000)),
            new Peer(
                "Agrona",
                Rotation.of(JvmGroup.of(Messaging.AgronaRoundTrip.class, 2, 200_000)),
                times(1))),
        new Row(
            "mailbox-stream",
            "Mailbox stream, 64 bytes",
            Rotation.of(JvmGroup.of(Messaging.MailboxStream.class, 2, 2_000_000)),
            new Peer(
                "Agrona",
                Rotation.of(JvmGroup.of(Messaging.AgronaStream.class, 2, 2_000_000)),
                times(1))));
  }

  private static List<Row> locks() {
    return List.of(
        new Row(
            "lock-pair",
            "Spin lock, uncontended pair",
            Jmh.of("spinLock"),
            new Peer("glibc robust mutex", c("robust-mutex", 1, 10_000_000), times(1)),
            new Peer("ReentrantLock", Jmh.of("reentrantLock"), NONE)),
        contendedLock(2),
        contendedLock(8),
        new Row(
            "semaphore-pair",
            "Semaphore, uncontended pair",
            Jmh.of("semaphore"),
            new Peer("glibc", c("semaphore-pair", 1, 20_000_000), times(1.5))));
  }

  private static Row contendedLock(int processes) {
    long operations = 4_000_000 / processes;
    return new Row(
        "lock-" + processes,
        "Spin lock, " + processes + " contenders",
        JvmGroup.of(Synchronizing.ContendedLock.class, processes, operations),
        new Peer("glibc robust mutex", c("robust-mutex", processes, operations), times(1)));
  }

  private static List<Row> dataAndTasks() {
    Contender.Factory malloc = c("malloc", 1, 20_000_000);
    return List.of(
        new Row(
            "zone-quick-fit",
            "Zone, small blocks, quick fit",
            Jmh.of("quickFit"),
            new Peer("malloc", malloc, times(4))),
        new Row(
            "zone-first-fit",
            "Zone, small blocks, first fit",
            Jmh.of("firstFit"),
            new Peer("malloc", malloc, times(4))),
        new Row(
            "matrix",
            "Matrix product",
            Jmh.of("sharedMatrix"),
            new Peer("double[]", Jmh.of("heapMatrix"), times(1.15))),
        new Row(
            "pool-round-trip",
            "Pool round trip",
            JvmGroup.of(Tasks.PoolRoundTrip.class, 1, 40_000),
            new Peer(
                "ThreadPoolExecutor",
                JvmGroup.of(Tasks.ThreadRoundTrip.class, 1, 40_000),
                times(1))),
        new Row(
            "nas-ep",
            "NAS EP class A, 2 JVMs",
            JvmGroup.of(Tasks.PoolEp.class, 1, Tasks.EP_BATCHES),
            new Peer(
                "2 threads", JvmGroup.of(Tasks.ThreadEp.class, 1, Tasks.EP_BATCHES), times(1.05))));
  }

  private static List<Row> processes() {
    return List.of(
        new Row(
            "spawn",
            "Spawn until a barrier",
            JvmGroup.of(Processes.Spawn.class, 1, 3),
            new Peer("an empty JVM", JvmGroup.of(Processes.EmptyJvm.class, 1, 3), times(3))),
        new Row(
            "spawn-archived",
            "Spawn, with a class archive",
            JvmGroup.of(Processes.Spawn.class, 1, 3, Processes.ARCHIVED),
            new Peer("an empty JVM", JvmGroup.of(Processes.EmptyJvm.class, 1, 3), NONE)),
        new Row(
            "kill",
            "SIGKILL until a waiter has the lock",
            JvmGroup.of(Processes.KillLockHolder.class, 1, 2),
            new Peer(
                "the kernel's notice",
                JvmGroup.of(Processes.KillFileLockHolder.class, 1, 2),
                plus(10e6))),
        idle("idle-cpu", Unit.PERCENT_OF_A_CORE, Processes.IdleCpu.class, 0.5),
        idle("idle-memory", Unit.MEBIBYTES, Processes.IdleMemory.class, 20));
  }

  private static Row idle(
      String name, Unit unit, Class<? extends Workload> workload, double margin) {
    return new Row(
        name,
        "A sleeping participant",
        unit,
        JvmGroup.of(workload, 1, 1000, Processes.PARTICIPANT),
        List.of(
            new Peer("a bare JVM", JvmGroup.of(workload, 1, 1000, Processes.BARE), plus(margin))));
  }

  /**
   * A cost that should be constant may grow by a quarter, for noise and caches. One that should be
   * logarithmic may grow by the ratio of the logarithms.
   */
  private static List<Row> growth() {
    return List.of(
        new Row(
            "growth-barrier-64",
            "Barrier, 64 processes",
            barrier(64, 2_000),
            new Peer("glibc", c("barrier", 64, 1_000), times(1.2)),
            new Peer("PPL with 16", barrier(16, 4_000), NONE)),
        new Row(
            "growth-join",
            "Join and leave, 64 in place",
            JvmGroup.of(Growth.Join.class, 1, 200, 64),
            new Peer("2 in place", JvmGroup.of(Growth.Join.class, 1, 200, 2), times(32))),
        grown("growth-find", "Find", Growth.Find.class, 500_000, 100_000, 1.25),
        grown("growth-create", "Create and delete", Growth.Create.class, 100_000, 100_000, 1.25),
        grown(
            "growth-zone", "Allocate and free", Growth.Allocate.class, 1_000_000, 1_000_000, 1.25),
        grown("growth-queue", "Insert and remove", Growth.Prioritize.class, 200_000, 1_000_000, 2));
  }

  private static Row grown(
      String name,
      String what,
      Class<? extends Workload> workload,
      long operations,
      int size,
      double factor) {
    return new Row(
        name,
        String.format(Locale.ROOT, "%s, %,d in place", what, size),
        JvmGroup.withWarmHeap(workload, operations, size),
        new Peer(
            "1,000 in place", JvmGroup.withWarmHeap(workload, operations, 1_000), times(factor)));
  }
}
