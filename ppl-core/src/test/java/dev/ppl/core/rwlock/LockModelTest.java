package dev.ppl.core.rwlock;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.core.testing.Sandbox;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

/** Three threads of two participants do the same to these locks and to the JDK's. */
class LockModelTest {
  private static final int THREADS = 3;
  private static final int LOCKS = 3;
  private static final int ACTIONS = 5;

  @Property(seed = "1988", tries = 40)
  void everyCallEndsAsTheJdksDoes(
      @ForAll @Size(min = 50, max = 300)
          List<@IntRange(max = THREADS * LOCKS * ACTIONS - 1) Integer> steps)
      throws Exception {
    List<ExecutorService> threads =
        Stream.generate(Executors::newSingleThreadExecutor).limit(THREADS).toList();
    try (Sandbox sandbox = new Sandbox()) {
      List<List<Lock>> sides = List.of(locksOf(sandbox.open()), locksOf(sandbox.open()));
      List<Lock> model = locks(new ReentrantLock(), new ReentrantReadWriteLock(true));
      for (int step : steps) {
        int thread = step % THREADS;
        int lock = step / THREADS % LOCKS;
        int action = step / THREADS / LOCKS;
        Lock ours = sides.get(thread % 2).get(lock);
        assertThat(threads.get(thread).submit(() -> outcome(ours, action)).get())
            .isEqualTo(threads.get(thread).submit(() -> outcome(model.get(lock), action)).get());
      }
    } finally {
      threads.forEach(ExecutorService::shutdown);
    }
  }

  private static List<Lock> locksOf(Application application) {
    return locks(application.createMutex("mutex"), application.createReadWriteMutex("lock"));
  }

  private static List<Lock> locks(Lock mutex, ReadWriteLock pair) {
    return List.of(mutex, pair.readLock(), pair.writeLock());
  }

  private static Object outcome(Lock lock, int action) throws InterruptedException {
    try {
      if (action == 0) {
        return lock.tryLock();
      } else if (action == 1) {
        return lock.tryLock(1, TimeUnit.MICROSECONDS);
      }
      lock.unlock();
      return "unlocked";
    } catch (IllegalMonitorStateException e) {
      return "not held";
    }
  }
}
