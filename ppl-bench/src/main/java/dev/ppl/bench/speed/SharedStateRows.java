package dev.ppl.bench.speed;

import static dev.ppl.bench.speed.NativePeers.c;
import static dev.ppl.bench.speed.report.Target.times;

import dev.ppl.bench.speed.Row.Peer;
import dev.ppl.bench.speed.work.KeyValueStores;
import dev.ppl.bench.speed.work.Locking;
import dev.ppl.bench.speed.work.Workload;
import java.util.List;

/** The cases of mutexes and maps. */
final class SharedStateRows {
  private static final int ENTRIES = 1_000_000;

  private SharedStateRows() {}

  static List<Row> all() {
    return List.of(
        new Row(
            "mutex-pair",
            "Mutex, uncontended pair",
            Jmh.of("mutex"),
            new Peer("glibc robust mutex", c("robust-mutex", 1, 10_000_000), times(1))),
        new Row(
            "mutex-8",
            "Mutex, 8 contenders",
            JvmGroup.of(Locking.Increment.class, 8, 500_000),
            new Peer("glibc robust mutex", c("robust-mutex", 8, 500_000), times(1))),
        new Row(
            "read-lock-pair",
            "Read lock, uncontended pair",
            Jmh.of("readLock"),
            new Peer("glibc rwlock", c("read-lock", 1, 10_000_000), times(1))),
        new Row(
            "read-lock-2",
            "Read lock, 2 readers",
            JvmGroup.of(Locking.Read.class, 2, 2_000_000),
            new Peer("glibc rwlock", c("read-lock", 2, 2_000_000), times(1))),
        new Row(
            "map-get",
            "Map get, a million entries",
            filled(KeyValueStores.MapGet.class, 200_000),
            new Peer("LMDB", filled(KeyValueStores.LmdbGet.class, 100_000), times(0.7))),
        new Row(
            "map-put",
            "Map put, a million entries",
            filled(KeyValueStores.MapPut.class, 200_000),
            new Peer("LMDB", filled(KeyValueStores.LmdbPut.class, 30_000), times(0.3))));
  }

  private static Contender.Factory filled(Class<? extends Workload> workload, long operations) {
    return context ->
        JvmGroup.withWarmHeap(workload, operations, (int) context.scale(ENTRIES)).start(context);
  }
}
