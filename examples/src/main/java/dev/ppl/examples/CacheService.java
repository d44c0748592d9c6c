package dev.ppl.examples;

import dev.ppl.ApplicationOptions;
import dev.ppl.Codec;
import dev.ppl.Mutex;
import dev.ppl.Ppl;
import dev.ppl.SharedMap;
import java.math.BigInteger;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/**
 * A service of which any number of copies are started on their own. They share a cache, and the one
 * that holds the leader lock keeps it small. When the leader is killed another takes over, and the
 * cache is as it was.
 */
public final class CacheService {
  private static final int DISTINCT_REQUESTS = 400;
  private static final int MOST_ENTRIES = 300;
  private static final long REQUEST_INTERVAL_MILLIS = 2;
  private static final long TRIM_INTERVAL_MILLIS = 200;

  private CacheService() {}

  public static void main(String[] args) throws InterruptedException {
    Options options = new Options(args);
    int seconds = options.number("--seconds", 30, 1, 86_400);
    options.end();

    Ppl.initialize(ApplicationOptions.named("prime cache"));
    SharedMap<Long, Long> cache = Ppl.createMap("next prime", Codec.longs(), Codec.longs());
    Mutex leadership = Ppl.createMutex("leader");

    Ppl.abnormalExit()
        .subscribe(exit -> say("service " + exit.index() + " is gone: " + exit.cause()));
    say(
        "joined as pid "
            + ProcessHandle.current().pid()
            + ", with "
            + cache.size()
            + " entries cached");
    Thread candidate = new Thread(() -> lead(leadership, cache), "candidate");
    candidate.start();
    try {
      serve(cache, seconds);
    } finally {
      candidate.interrupt();
      candidate.join();
    }
  }

  private static void lead(Mutex leadership, SharedMap<Long, Long> cache) {
    try {
      leadership.lockInterruptibly(); // returns when the leader ends, however it ends
      try {
        say(leadership.wasAbandoned() ? "leading, in place of a leader that died" : "leading");
        while (true) {
          trim(cache);
          Thread.sleep(TRIM_INTERVAL_MILLIS);
        }
      } finally {
        leadership.unlock();
      }
    } catch (InterruptedException shuttingDown) {
      // The next service in line leads now.
    }
  }

  private static void trim(SharedMap<Long, Long> cache) {
    cache.keySet().stream().limit(Math.max(0, cache.size() - MOST_ENTRIES)).forEach(cache::remove);
  }

  private static void serve(SharedMap<Long, Long> cache, long seconds) throws InterruptedException {
    long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
    long requests = 0;
    long hits = 0;
    for (; System.nanoTime() - end < 0; requests++) {
      long number = 1_000_000L * ThreadLocalRandom.current().nextInt(DISTINCT_REQUESTS);
      hits += cache.containsKey(number) ? 1 : 0;
      long prime = cache.computeIfAbsent(number, CacheService::nextPrime);
      if (prime <= number || !BigInteger.valueOf(prime).isProbablePrime(20)) {
        throw new Verdict.Mismatch("the cache gave " + prime + " for " + number);
      }
      Thread.sleep(REQUEST_INTERVAL_MILLIS);
    }
    say("answered " + requests + " requests, " + hits + " from the cache");
  }

  private static long nextPrime(long number) {
    return BigInteger.valueOf(number).nextProbablePrime().longValueExact();
  }

  private static void say(String line) {
    System.out.println("service " + Ppl.index() + ": " + line);
  }
}
