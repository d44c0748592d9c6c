package dev.ppl.bench.torture;

import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Calls run out of stack or heap, and their worker lives on. A call that throws has acquired
 * nothing and waits for nothing, and a release that throws can be repeated. Whatever a failed call
 * kept would stall the others, or be found after the phase.
 */
final class ErrorTrial extends Trial {
  private static final int ERRORS = 1;
  private static final int PERMIT_HOLDER = 2;
  private static final int LOCK_HOLDER = 3;
  private static final int NUMBERED = 4;

  /** The first of the words that hold each item's flags. An item's number is its word's index. */
  private static final int FIRST_ITEM = 5;

  private static final long SENT = 1;
  private static final long RECEIVED = 2;

  private static final int KINDS = 5;
  private static final int UNREACHABLE_QUORUM = 1_000_000;

  /** A worker with a full heap may be unable to recover a dead holder, so it must not wait long. */
  private static final Duration BRIEFLY = Duration.ofNanos(200_000);

  private final Shortage shortage;
  private final CountingSemaphore semaphore;
  private final SpinLock lock;
  private final WorkQueue queue;
  private final Barrier barrier;

  // The operations' results. A store to a field needs neither stack nor heap, so none is lost.
  private Optional<CountingSemaphore.Permit> permit = Optional.empty();
  private Optional<WorkQueue.Claim> claim = Optional.empty();
  private boolean seized;
  private @Nullable SharedMemory section;

  private long stepsTaken;

  ErrorTrial(Setting setting, Shortage shortage) {
    super(setting);
    this.shortage = shortage;
    semaphore = application.createSemaphore(name + " permit");
    lock = application.createSpinLock(name + " lock");
    queue = application.createWorkQueue(name + " queue");
    barrier = application.createBarrier(name + " barrier", UNREACHABLE_QUORUM);
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    try {
      switch ((int) (stepsTaken++ % KINDS)) {
        case 0 -> usePermit(random, faultFree);
        case 1 -> useLock(random, faultFree);
        case 2 -> useQueue(random);
        case 3 -> runWithShortage(this::arriveAndTimeOut, random);
        default -> useSection(random);
      }
    } catch (InterruptedException toldToStop) {
      // The exception may hide an Error. This call recovers from it sooner than the watcher would.
      semaphore.read();
      throw toldToStop;
    }
  }

  private void runWithShortage(Shortage.Operation operation, SplittableRandom random)
      throws InterruptedException {
    page.add(ERRORS, shortage.runUntilItFits(operation, random));
  }

  private void usePermit(SplittableRandom random, boolean faultFree) throws InterruptedException {
    runWithShortage(() -> permit = semaphore.tryHold(BRIEFLY), random);
    if (permit.isEmpty()) {
      permit = semaphore.tryHold(randomTimeout(random, faultFree));
    }
    if (permit.isPresent()) {
      holdAlone(PERMIT_HOLDER, random, faultFree);
      runWithShortage(permit.get()::close, random);
    }
  }

  private void useLock(SplittableRandom random, boolean faultFree) throws InterruptedException {
    runWithShortage(() -> seized = lock.trySeize(BRIEFLY), random);
    if (seized || lock.trySeize(randomTimeout(random, faultFree))) {
      seized = true;
      holdAlone(LOCK_HOLDER, random, faultFree);
      runWithShortage(this::releaseLock, random);
    }
  }

  private void releaseLock() {
    boolean firstAttempt = seized;
    seized = false;
    try {
      lock.release();
    } catch (PplException failure) {
      // An attempt that threw an Error may have released it.
      if (firstAttempt || failure.status() != Status.LOCK_NOT_HELD) {
        throw failure;
      }
    }
  }

  private void holdAlone(int holderWord, SplittableRandom random, boolean faultFree) {
    int before = (int) page.swap(holderWord, me);
    require(
        before == 0 || tally.isGone(before), "acquired while %s holds it", Tally.describe(before));
    maybePause(random, faultFree);
    page.replace(holderWord, me, 0);
  }

  /** An insertion that throws may have happened, so an item can arrive more than once. */
  private void useQueue(SplittableRandom random) throws InterruptedException {
    long item = FIRST_ITEM + page.add(NUMBERED, 1);
    if (item < Tally.PAGE_WORDS) {
      runWithShortage(() -> queue.insert(item), random);
      page.setBits((int) item, SENT);
    }
    runWithShortage(() -> claim = queue.tryClaim(BRIEFLY), random);
    if (claim.isPresent()) {
      noteReceived(claim.get().item());
      runWithShortage(claim.get()::complete, random);
    }
  }

  private void noteReceived(long item) {
    require(item >= FIRST_ITEM && item < end(), "nobody sent item %d", item);
    page.setBits((int) item, RECEIVED);
  }

  private long end() {
    return Math.min(FIRST_ITEM + page.get(NUMBERED), Tally.PAGE_WORDS);
  }

  private void arriveAndTimeOut() throws InterruptedException {
    try {
      barrier.await(BRIEFLY);
    } catch (TimeoutException withdrawn) {
      // The quorum is never reached.
    }
  }

  private void useSection(SplittableRandom random) throws InterruptedException {
    runWithShortage(() -> section = application.createSharedMemory(name, Long.BYTES), random);
    runWithShortage(Objects.requireNonNull(section)::close, random);
  }

  @Override
  long errors() {
    return page.get(ERRORS);
  }

  @Override
  void verify() throws InterruptedException {
    queue.drain(this::noteReceived);
    for (int item = FIRST_ITEM; item < end(); item++) {
      require(page.get(item) != SENT, "item %d is lost", item);
    }
    require(semaphore.read().value() == 1, "the permit is lost: %s", semaphore.read());
    require(barrier.read().waiters() == 0, "arrivals are left: %s", barrier.read());
    try (SharedMemory fresh = application.createSharedMemory(name, Long.BYTES)) {
      require(fresh.created(), "the section outlived its handles");
    }
    List.of(semaphore, lock, queue, barrier).forEach(Element::delete);
  }
}
