package dev.ppl.examples.snippets;

import dev.ppl.DoubleArray;
import dev.ppl.MapOptions;
import dev.ppl.Parallel;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.Result;
import dev.ppl.TaskGroup;
import dev.ppl.TaskOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The code of docs/pools.md. */
public final class PoolSnippets {
  private PoolSnippets() {}

  public static void main(String[] args) throws Exception {
    long n = 1000;
    try (ProcessPool pool = Ppl.createPool(4)) {
      int answer = pool.call(() -> 6 * 7).get();

      DoubleArray a = Ppl.createDoubles("a", n);
      pool.loop(0, n).forEach(i -> a.set(i, slowNativeCall(i)));

      System.out.println("answer " + answer + ", a[81] " + a.get(81));
      options(pool);
      maps(pool);
      group(pool, List.of("two words"));
      loops(pool, n, 101 * 9973, 1000);
      ranges(pool, a, n);
      cases(pool, a.slice(0, 1), a.slice(1, 1));
    }
    ExecutorService executor = Executors.newFixedThreadPool(2);
    try {
      otherExecutor(executor, n);
    } finally {
      executor.shutdown();
    }
  }

  private static void options(ProcessPool pool) throws Exception {
    String text = "three more words";
    TaskOptions limited = TaskOptions.defaults().timeout(Duration.ofSeconds(30)).retries(1);
    CompletableFuture<Long> words = pool.call(limited, () -> countWords(text));
    CompletableFuture<Void> done = pool.run(() -> System.out.println("in a worker"));
    done.get();
    System.out.println("words " + words.get());
  }

  @SuppressWarnings("StreamResourceLeak") // closing the results closes the lines
  private static void maps(ProcessPool pool) throws Exception {
    Path file = Files.write(Files.createTempFile("lines", ".txt"), List.of("4", "four 4"));
    try {
      List<Long> counts = pool.map(List.of("one", "and two"), text -> countWords(text));

      try (Stream<Long> perLine = pool.map(Files.lines(file), line -> countWords(line))) {
        System.out.println(perLine.mapToLong(count -> count).sum());
      }

      MapOptions options = MapOptions.defaults().timeout(Duration.ofSeconds(30));
      try (Stream<Result<String, Integer>> results =
          pool.tryMap(Files.lines(file), options, Integer::valueOf)) {
        results
            .filter(result -> result.failure() != null)
            .forEach(result -> System.out.println("bad line: " + result.item()));
      }
      System.out.println("counts " + counts);
    } finally {
      Files.delete(file);
    }
  }

  private static void ranges(ProcessPool pool, DoubleArray a, long n) throws Exception {
    pool.loop(0, n)
        .forEachRange(
            (from, to) -> {
              SplittableRandom random = new SplittableRandom(from); // once for each chunk
              for (long i = from; i < to; i++) {
                a.set(i, random.nextDouble());
              }
            });
    System.out.println("random " + LongStream.range(0, n).allMatch(i -> a.get(i) < 1));
  }

  private static void group(ProcessPool pool, List<String> files) throws Exception {
    TaskGroup<String, Long> group = pool.group();
    for (String file : files) {
      group.dispatch(file, () -> countWords(file));
    }
    for (var done = group.awaitAny(); done.isPresent(); done = group.awaitAny()) {
      System.out.println(done.get().tag() + ": " + done.get().result().get());
    }
  }

  private static void loops(ProcessPool pool, long n, long number, long limit) throws Exception {
    double pi = 4 * pool.loop(0, n).sum(i -> (i % 2 == 0 ? 1.0 : -1.0) / (2 * i + 1));
    OptionalLong factor = pool.loop(3, limit).step(2).findAny(i -> number % i == 0);
    BitSet primes =
        pool.loop(2, n)
            .reduce(
                BitSet::new, // once for each chunk
                (set, i) -> { // for each index
                  set.set((int) i, isPrime(i));
                  return set;
                },
                (left, right) -> { // in the caller, in index order
                  left.or(right);
                  return left;
                });
    System.out.printf(
        Locale.ROOT,
        "pi %.2f, factor %d, primes %d%n",
        pi,
        factor.orElseThrow(),
        primes.cardinality());
  }

  private static void cases(ProcessPool pool, DoubleArray grid, DoubleArray forces)
      throws Exception {
    pool.cases()
        .add("mesh", () -> buildMesh(grid))
        .add("loads", () -> readLoads(forces))
        .add("solve", () -> solve(grid, forces), "mesh", "loads")
        .run();
    System.out.println("solved " + grid.get(0));
  }

  private static void otherExecutor(ExecutorService executor, long n) throws Exception {
    Parallel cluster = Parallel.on(executor, 16); // such as hazelcast.getExecutorService("loops")
    double total = cluster.loop(0, n).sum(i -> simulate(i));
    System.out.println("total " + total);
  }

  private static double slowNativeCall(long i) {
    return Math.sqrt((double) i);
  }

  private static long countWords(String text) {
    return text.split(" ", -1).length;
  }

  private static boolean isPrime(long number) {
    for (long divisor = 2; divisor * divisor <= number; divisor++) {
      if (number % divisor == 0) {
        return false;
      }
    }
    return true;
  }

  private static void buildMesh(DoubleArray grid) {
    grid.set(0, 2);
  }

  private static void readLoads(DoubleArray forces) {
    forces.set(0, 3);
  }

  private static void solve(DoubleArray grid, DoubleArray forces) {
    grid.set(0, grid.get(0) * forces.get(0));
  }

  private static double simulate(long i) {
    return (double) i;
  }
}
