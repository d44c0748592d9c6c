package dev.ppl.bench.torture;

import static java.util.Objects.requireNonNull;

import dev.ppl.Element;
import dev.ppl.Mutex;
import dev.ppl.ReadWriteMutex;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A reentrant lock has one live writer or else only readers, and tells when a writer was killed.
 * The holders of a mutex hand units to each other through a condition, so a lost signal is a hang.
 */
final class MutexTrial extends Trial {
  private static final int WRITER = 1;
  private static final int UNITS = 2;

  /** The first of the words in which readers put their tokens. */
  private static final int READERS = 3;

  private static final int MOST_READERS = 32;

  /** Longer than a mutex's waiters compete before they queue. */
  private static final long LONG_HOLD_NANOS = 6_000_000;

  private final Element element;
  private final Lock exclusive;
  private final @Nullable Lock shared;
  private final BooleanSupplier wasAbandoned;
  private final Condition produced;

  MutexTrial(Setting setting, boolean hasReaders) {
    super(setting);
    if (hasReaders) {
      ReadWriteMutex mutex = application.createReadWriteMutex(name);
      element = mutex;
      exclusive = mutex.writeLock();
      shared = mutex.readLock();
      wasAbandoned = mutex::wasAbandoned;
      produced = exclusive.newCondition();
    } else {
      Mutex mutex = application.createMutex(name);
      element = mutex;
      exclusive = mutex;
      shared = null;
      wasAbandoned = mutex::wasAbandoned;
      produced = mutex.condition("produced");
    }
  }

  @Override
  List<Step> steps() {
    return List.of(this::produce, shared == null ? this::consume : this::read);
  }

  private static boolean acquire(Lock lock, SplittableRandom random, boolean faultFree)
      throws InterruptedException {
    if (!faultFree && random.nextInt(8) == 0) {
      return lock.tryLock();
    }
    return lock.tryLock(timeoutNanos(random, faultFree), TimeUnit.NANOSECONDS);
  }

  /** Some time-outs race with the hand-over to a queue. */
  private static long timeoutNanos(SplittableRandom random, boolean faultFree) {
    return !faultFree && random.nextInt(4) == 0
        ? random.nextLong(2 * LONG_HOLD_NANOS)
        : TimeUnit.NANOSECONDS.convert(randomTimeout(random, faultFree));
  }

  private void produce(SplittableRandom random, boolean faultFree) throws InterruptedException {
    maybePause(random, faultFree);
    if (acquire(exclusive, random, faultFree)) {
      enter();
      if (random.nextInt(4) == 0) {
        require(exclusive.tryLock(), "its holder cannot take it again");
        exclusive.unlock();
      }
      if (random.nextInt(faultFree ? 8 : 200) == 0) {
        LockSupport.parkNanos(LONG_HOLD_NANOS);
      }
      if (faultFree || (page.get(UNITS) == 0 && random.nextBoolean())) {
        page.add(UNITS, 1);
        produced.signal();
      }
      leave();
      exclusive.unlock();
    }
  }

  private void consume(SplittableRandom random, boolean faultFree) throws InterruptedException {
    if (acquire(exclusive, random, faultFree)) {
      try {
        enter();
        boolean inTime = true;
        while (inTime && page.get(UNITS) <= 0) {
          leave();
          inTime = awaitUnit(timeoutNanos(random, faultFree));
        }
        page.add(UNITS, inTime ? -1 : 0);
      } finally {
        leave();
        exclusive.unlock();
      }
    }
  }

  @SuppressWarnings("WaitNotInLoop") // its caller has the loop
  private boolean awaitUnit(long nanos) throws InterruptedException {
    boolean inTime;
    try {
      inTime = produced.await(nanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException toldToStop) {
      enter();
      throw toldToStop;
    }
    enter();
    return inTime;
  }

  private void enter() {
    checkEarlierWriter((int) page.swap(WRITER, me));
    for (int word = READERS; word < READERS + MOST_READERS; word++) {
      int reader = (int) page.get(word);
      require(reader == 0 || tally.isGone(reader), "locked while %s reads", Tally.describe(reader));
    }
  }

  private void checkEarlierWriter(int writer) {
    if (writer != 0) {
      require(tally.isGone(writer), "locked while %s writes", Tally.describe(writer));
      require(
          wasAbandoned.getAsBoolean() || !tally.wasKilled(writer),
          "not abandoned, though %s died holding it",
          Tally.describe(writer));
    }
  }

  private void leave() {
    page.replace(WRITER, me, 0);
  }

  /** Reads several times in a row, so that some of them use the cached hold. */
  private void read(SplittableRandom random, boolean faultFree) throws InterruptedException {
    Lock lock = requireNonNull(shared);
    for (int times = 0; times < 4 && acquire(lock, random, faultFree); times++) {
      int word = announceReader();
      checkEarlierWriter((int) page.get(WRITER));
      maybePause(random, faultFree);
      page.replace(word, me, 0);
      lock.unlock();
    }
  }

  private int announceReader() {
    for (int i = 0; ; i = (i + 1) % MOST_READERS) {
      int reader = (int) page.get(READERS + i);
      if ((reader == 0 || tally.isGone(reader)) && page.replace(READERS + i, reader, me)) {
        return READERS + i;
      }
    }
  }

  @Override
  void verify() {
    element.delete();
  }
}
