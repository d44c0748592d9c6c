package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.Element;
import dev.ppl.Memory;
import dev.ppl.Mutex;
import dev.ppl.ReadWriteMutex;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The reentrant locks: exclusion, a cached hold against its recall, signals and deletion. */
public final class MutexRaces {
  private MutexRaces() {}

  private static boolean lock(Lock lock, Duration timeout) throws InterruptedException {
    return lock.tryLock(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Runs an action under a lock. */
  private static String holding(Lock lock, Runnable action) {
    return BoundedWaits.untilWoken(
        timeout -> {
          boolean held = lock(lock, timeout);
          if (held) {
            action.run();
            lock.unlock();
          }
          return held;
        });
  }

  private static void increment(Memory memory, long offset) {
    long count = memory.getLong(offset);
    BoundedWaits.stagger();
    memory.setLong(offset, count + 1);
  }

  /** Both get their turn, and neither plain increment is lost. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded, 2", expect = ACCEPTABLE, desc = "One after the other")
  @Outcome(expect = FORBIDDEN, desc = "Both inside, or a lost wake-up")
  @State
  public static class Exclude {
    private final Mutex left = Sides.LEFT.createMutex(null);
    private final Mutex right = Sides.right(left, Mutex.class);
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(LLL_Result result) {
      result.r1 = holding(left, () -> increment(SharedWords.LEFT, words.x));
    }

    @Actor
    public void right(LLL_Result result) {
      result.r2 = holding(right, () -> increment(SharedWords.RIGHT, words.x));
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = SharedWords.LEFT.getLong(words.x);
      left.delete();
    }
  }

  /** A reader that takes its cached hold again and again never overlaps with a writer. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded, null", expect = ACCEPTABLE, desc = "They took turns")
  @Outcome(expect = FORBIDDEN, desc = "Half a write was seen, or a wake-up lost")
  @State
  public static class Recall {
    private final ReadWriteMutex left = Sides.LEFT.createReadWriteMutex(null);
    private final ReadWriteMutex right = Sides.right(left, ReadWriteMutex.class);
    private final SharedWords words = new SharedWords();

    @Actor
    public void reader(LLL_Result result) {
      result.r1 = BoundedWaits.SUCCEEDED;
      for (int i = 0; i < 100 && result.r1.equals(BoundedWaits.SUCCEEDED); i++) {
        result.r1 =
            holding(
                left.readLock(),
                () -> {
                  if (SharedWords.LEFT.getLong(words.x) == 1) {
                    result.r3 = "half";
                  }
                });
      }
    }

    @Actor
    public void writer(LLL_Result result) {
      result.r2 =
          holding(
              right.writeLock(),
              () -> {
                SharedWords.RIGHT.setLong(words.x, 1);
                increment(SharedWords.RIGHT, words.x);
              });
    }

    @Arbiter
    public void judge() {
      left.delete();
    }
  }

  /** A signal after a plain write reaches a waiter at any stage of its wait or of a time-out. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded", expect = ACCEPTABLE, desc = "The waiter saw the write")
  @Outcome(expect = FORBIDDEN, desc = "The signal was lost")
  @State
  public static class Signal {
    private final Mutex left = Sides.LEFT.createMutex(null);
    private final Mutex right = Sides.right(left, Mutex.class);
    private final SharedWords words = new SharedWords();

    @Actor
    public void waiter(LL_Result result) {
      left.lock();
      try {
        if (SharedWords.LEFT.getLong(words.x) == 0) {
          BoundedWaits.briefly(this::awaitWrite);
        }
        result.r1 = BoundedWaits.untilWoken(this::awaitWrite);
      } finally {
        left.unlock();
      }
    }

    private boolean awaitWrite(Duration timeout) throws InterruptedException {
      Condition written = left.condition("written");
      while (SharedWords.LEFT.getLong(words.x) == 0) {
        if (!written.await(timeout.toNanos(), TimeUnit.NANOSECONDS)) {
          return false;
        }
      }
      return true;
    }

    @Actor
    public void signaller(LL_Result result) {
      BoundedWaits.stagger();
      result.r2 =
          holding(
              right,
              () -> {
                SharedWords.RIGHT.setLong(words.x, 1);
                right.condition("written").signal();
              });
    }

    @Arbiter
    public void judge() {
      left.delete();
    }
  }

  /** Neither kind of lock is ever deleted under its holder. */
  @JCStressTest
  @Outcome(id = "succeeded, (done|ELEMENT_IN_USE)", expect = ACCEPTABLE, desc = "The locking won")
  @Outcome(id = "NO_SUCH_ELEMENT, done", expect = ACCEPTABLE, desc = "The deletion won")
  @Outcome(expect = FORBIDDEN, desc = "Deleted while held")
  @State
  public static class Delete {
    private final Element left =
        ThreadLocalRandom.current().nextBoolean()
            ? Sides.LEFT.createMutex(null)
            : Sides.LEFT.createReadWriteMutex(null);
    private final Element right = Sides.right(left, Element.class);

    @Actor
    public void locker(LL_Result result) {
      Lock lock = left instanceof ReadWriteMutex pair ? pair.readLock() : (Lock) left;
      String outcome = BoundedWaits.SUCCEEDED;
      for (int i = 0; i < 3 && outcome.equals(BoundedWaits.SUCCEEDED); i++) {
        outcome = BoundedWaits.untilWoken(timeout -> lock(lock, timeout));
        if (outcome.equals(BoundedWaits.SUCCEEDED)) {
          boolean exists = Sides.statusOf(() -> Sides.right(left, Element.class)).equals("done");
          outcome = exists ? outcome : "lost";
          Sides.statusOf(lock::unlock);
        }
      }
      result.r1 = outcome;
    }

    @Actor
    public void deleter(LL_Result result) {
      result.r2 = Sides.statusOf(right::delete);
    }

    @Arbiter
    public void judge() {
      Sides.statusOf(left::delete);
    }
  }
}
