package dev.ppl.examples.snippets;

import dev.ppl.Codec;
import dev.ppl.LongArray;
import dev.ppl.Mutex;
import dev.ppl.Ppl;
import dev.ppl.ReadWriteMutex;
import dev.ppl.SharedMap;
import java.util.concurrent.locks.Condition;

/** The code of docs/shared-state.md that is not in the example. */
public final class SharedStateSnippets {
  private static final int JOBS = 0;

  private SharedStateSnippets() {}

  public static void main(String[] args) throws InterruptedException {
    map();
    Thread producer = new Thread(SharedStateSnippets::produce);
    producer.start();
    consume();
    producer.join();
    readWrite();
  }

  private static void map() {
    SharedMap<String, Long> hits = Ppl.createMap("hits", Codec.utf8(), Codec.longs());
    hits.merge("/index.html", 1L, Long::sum);
    System.out.println(hits);
  }

  private static void produce() {
    LongArray counts = Ppl.createLongs("counts", 1);
    Mutex mutex = Ppl.createMutex("counts guard");
    mutex.lock();
    try {
      counts.set(JOBS, counts.get(JOBS) + 1);
      mutex.condition("has jobs").signal();
    } finally {
      mutex.unlock();
    }
  }

  private static void consume() throws InterruptedException {
    LongArray counts = Ppl.createLongs("counts", 1);
    Mutex mutex = Ppl.createMutex("counts guard");
    Condition hasJobs = mutex.condition("has jobs");
    mutex.lock();
    try {
      while (counts.get(JOBS) == 0) {
        hasJobs.await();
      }
      counts.set(JOBS, counts.get(JOBS) - 1);
    } finally {
      mutex.unlock();
    }
    System.out.println(counts.get(JOBS) + " jobs left");
  }

  private static void readWrite() {
    LongArray routes = Ppl.createLongs("routes", 2);
    ReadWriteMutex guard = Ppl.createReadWriteMutex("routes guard");
    guard.readLock().lock();
    try {
      System.out.println(guard.wasAbandoned() ? "half written" : "route " + routes.get(0));
    } finally {
      guard.readLock().unlock();
    }
  }
}
