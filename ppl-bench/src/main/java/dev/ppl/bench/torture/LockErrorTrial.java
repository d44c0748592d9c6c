package dev.ppl.bench.torture;

import dev.ppl.Codec;
import dev.ppl.Element;
import dev.ppl.Mutex;
import dev.ppl.ReadWriteMutex;
import dev.ppl.SharedMap;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;

/** What {@link ErrorTrial} does, for the reentrant locks and the map. */
final class LockErrorTrial extends Trial {
  private static final int ERRORS = 1;

  /** The first of the words that name each exclusive lock's holder. */
  private static final int HOLDERS = 2;

  private static final int KEYS = 200;
  private static final long BRIEFLY_NANOS = 200_000;

  private final Shortage shortage;
  private final Mutex mutex;
  private final ReadWriteMutex guard;
  private final SharedMap<Long, byte[]> map;

  // A store to a field needs neither stack nor heap, so no result is lost.
  private boolean locked;
  private long stepsTaken;

  LockErrorTrial(Setting setting, Shortage shortage) {
    super(setting);
    this.shortage = shortage;
    mutex = application.createMutex(name + " mutex");
    guard = application.createReadWriteMutex(name + " guard");
    map = application.createMap(name + " map", Codec.longs(), Codec.bytes());
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    try {
      switch ((int) (stepsTaken++ % 4)) {
        case 0 -> use(mutex, HOLDERS, random, faultFree);
        case 1 -> use(guard.writeLock(), HOLDERS + 1, random, faultFree);
        case 2 -> use(guard.readLock(), 0, random, faultFree);
        default -> useMap(random);
      }
    } catch (InterruptedException toldToStop) {
      // The exception may hide an Error. This call recovers from it sooner than the watcher would.
      map.remove(-1L);
      throw toldToStop;
    }
  }

  private void runWithShortage(Shortage.Operation operation, SplittableRandom random)
      throws InterruptedException {
    page.add(ERRORS, shortage.runUntilItFits(operation, random));
  }

  private void use(Lock lock, int holderWord, SplittableRandom random, boolean faultFree)
      throws InterruptedException {
    runWithShortage(() -> locked = lock.tryLock(BRIEFLY_NANOS, TimeUnit.NANOSECONDS), random);
    long timeout = TimeUnit.NANOSECONDS.convert(randomTimeout(random, faultFree));
    if (locked || lock.tryLock(timeout, TimeUnit.NANOSECONDS)) {
      locked = true;
      if (holderWord != 0) {
        int before = (int) page.swap(holderWord, me);
        require(
            before == 0 || tally.isGone(before),
            "locked while %s holds it",
            Tally.describe(before));
        maybePause(random, faultFree);
        page.replace(holderWord, me, 0);
      }
      runWithShortage(() -> unlock(lock), random);
    }
    try {
      lock.unlock();
      require(false, "an attempt that threw an Error has kept a hold on %s", lock);
    } catch (IllegalMonitorStateException notHeld) {
      // As it should be.
    }
  }

  private void unlock(Lock lock) {
    boolean firstAttempt = locked;
    locked = false;
    try {
      lock.unlock();
    } catch (IllegalMonitorStateException notHeld) {
      // An attempt that threw an Error may have released it.
      if (firstAttempt) {
        throw notHeld;
      }
    }
  }

  private void useMap(SplittableRandom random) throws InterruptedException {
    Long key = random.nextLong(KEYS);
    byte[] value = MapTrial.value(key, random.nextInt(random.nextBoolean() ? 100 : 6_000));
    runWithShortage(
        random.nextInt(4) == 0 ? () -> map.remove(key) : () -> map.put(key, value), random);
  }

  @Override
  long errors() {
    return page.get(ERRORS);
  }

  @Override
  void verify() {
    map.forEach(
        (key, value) ->
            require(
                Arrays.equals(value, MapTrial.value(key, value.length)),
                "key %d has a torn value",
                key));
    List.of(mutex, guard, map).forEach(Element::delete);
  }
}
