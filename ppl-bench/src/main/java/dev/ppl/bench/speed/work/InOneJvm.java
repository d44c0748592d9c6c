package dev.ppl.bench.speed.work;

import dev.ppl.CountingSemaphore;
import dev.ppl.DoubleArray;
import dev.ppl.Mutex;
import dev.ppl.Ppl;
import dev.ppl.SpinLock;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** What needs no second process, for JMH. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class InOneJvm {
  private static final int ORDER = 200;
  private static final int LIVE_BLOCKS = 64;

  private final SpinLock spinLock = Ppl.createSpinLock("lock");
  private final Mutex mutex = Ppl.createMutex("mutex");
  private final Lock readLock = Ppl.createReadWriteMutex("read-write").readLock();
  private final Lock reentrantLock = new ReentrantLock();
  private final CountingSemaphore semaphore = Ppl.createSemaphore("semaphore", 1, 0);
  private final Zone quickFit = Ppl.createZone("quick", ZoneOptions.quickFit(16));
  private final Zone firstFit = Ppl.createZone("first", ZoneOptions.firstFit());
  private final long[] live = new long[LIVE_BLOCKS];
  private final double[] heapA = new Random(1).doubles(ORDER * ORDER).toArray();
  private final double[] heapB = new Random(2).doubles(ORDER * ORDER).toArray();
  private final double[] heapC = new double[ORDER * ORDER];
  private final DoubleArray sharedA = share("a", heapA);
  private final DoubleArray sharedB = share("b", heapB);
  private final DoubleArray sharedC = share("c", heapC);
  private int counter;

  private static DoubleArray share(String name, double[] values) {
    DoubleArray array = Ppl.createDoubles(name, values.length);
    array.set(0, values);
    return array;
  }

  @Benchmark
  public void spinLock() throws InterruptedException {
    spinLock.seize();
    counter++;
    spinLock.release();
  }

  @Benchmark
  public void mutex() {
    mutex.lock();
    try {
      counter++;
    } finally {
      mutex.unlock();
    }
  }

  @Benchmark
  public int readLock() {
    readLock.lock();
    try {
      return counter;
    } finally {
      readLock.unlock();
    }
  }

  @Benchmark
  public void reentrantLock() {
    reentrantLock.lock();
    try {
      counter++;
    } finally {
      reentrantLock.unlock();
    }
  }

  @Benchmark
  public void semaphore() throws InterruptedException {
    semaphore.increment();
    semaphore.decrement();
  }

  @Benchmark
  public void quickFit() {
    replaceOldestBlock(quickFit);
  }

  @Benchmark
  public void firstFit() {
    replaceOldestBlock(firstFit);
  }

  /** The same pattern as the malloc case of native_peers.c. */
  private void replaceOldestBlock(Zone zone) {
    int slot = counter++ & (LIVE_BLOCKS - 1);
    if (live[slot] != 0) {
      zone.free(live[slot]);
    }
    live[slot] = zone.allocate(16 + 16 * (slot * 5 & 7));
  }

  @Benchmark
  public void sharedMatrix() {
    for (int row = 0; row < ORDER; row++) {
      for (int column = 0; column < ORDER; column++) {
        double sum = 0;
        for (int k = 0; k < ORDER; k++) {
          sum += sharedA.get(row * ORDER + k) * sharedB.get(k * ORDER + column);
        }
        sharedC.set(row * ORDER + column, sum);
      }
    }
  }

  @Benchmark
  public void heapMatrix() {
    for (int row = 0; row < ORDER; row++) {
      for (int column = 0; column < ORDER; column++) {
        double sum = 0;
        for (int k = 0; k < ORDER; k++) {
          sum += heapA[row * ORDER + k] * heapB[k * ORDER + column];
        }
        heapC[row * ORDER + column] = sum;
      }
    }
  }
}
