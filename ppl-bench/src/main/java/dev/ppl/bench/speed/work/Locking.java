package dev.ppl.bench.speed.work;

import dev.ppl.LongArray;
import dev.ppl.Mutex;
import java.util.concurrent.locks.Lock;

/** Mutexes and read locks between JVMs. They guard a counter, as the cases of native_peers.c do. */
public final class Locking {
  private Locking() {}

  public static final class Increment implements Workload {
    private final Mutex mutex;
    private final LongArray counter;

    public Increment(Setup setup) {
      mutex = setup.application().createMutex("mutex");
      counter = setup.application().createLongs("counter", 1);
    }

    @Override
    public void run(long times) {
      for (long i = 0; i < times; i++) {
        mutex.lock();
        try {
          counter.set(0, counter.get(0) + 1);
        } finally {
          mutex.unlock();
        }
      }
    }
  }

  public static final class Read implements Workload {
    private final Lock lock;
    private final LongArray counter;

    public Read(Setup setup) {
      lock = setup.application().createReadWriteMutex("lock").readLock();
      counter = setup.application().createLongs("counter", 1);
    }

    @Override
    public void run(long times) {
      long sum = 0;
      for (long i = 0; i < times; i++) {
        lock.lock();
        try {
          sum += counter.get(0);
        } finally {
          lock.unlock();
        }
      }
      Expect.equal(sum, 0);
    }
  }
}
