package dev.ppl.bench.torture;

import dev.ppl.Barrier;
import dev.ppl.Codec;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.Mutex;
import dev.ppl.PplException;
import dev.ppl.ReadWriteMutex;
import dev.ppl.SharedMap;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.Lock;

/** Elements of every kind are created, used and deleted at once, so that cells are reused. */
final class ChurnTrial extends Trial {
  private static final int KINDS = 11;
  private static final Duration BRIEFLY = Duration.ofNanos(100_000);

  ChurnTrial(Setting setting) {
    super(setting);
  }

  @Override
  List<Step> steps() {
    return List.of(this::step);
  }

  /** The length makes a name take several nodes. */
  private String nameOf(int kind) {
    return name + ".".repeat(20 * kind);
  }

  private void step(SplittableRandom random, boolean faultFree) throws InterruptedException {
    try {
      Element element = use(random.nextInt(KINDS));
      if (random.nextBoolean()) {
        element.delete();
      }
    } catch (PplException failure) {
      if (failure.status() != Status.NO_SUCH_ELEMENT && failure.status() != Status.ELEMENT_IN_USE) {
        throw failure;
      }
    }
  }

  private static void lockAndUnlock(Lock lock) throws InterruptedException {
    if (lock.tryLock(BRIEFLY.toNanos(), TimeUnit.NANOSECONDS)) {
      lock.unlock();
    }
  }

  private Element use(int kind) throws InterruptedException {
    String shared = nameOf(kind);
    switch (kind) {
      case 0 -> {
        Barrier barrier = application.createBarrier(shared, 2);
        try {
          barrier.await(BRIEFLY);
        } catch (TimeoutException alone) {
          // Most arrivals here are withdrawn.
        }
        return barrier;
      }
      case 1 -> {
        CountingSemaphore semaphore = application.createSemaphore(shared);
        semaphore.tryHold(BRIEFLY).ifPresent(CountingSemaphore.Permit::close);
        return semaphore;
      }
      case 2 -> {
        SpinLock lock = application.createSpinLock(shared);
        if (lock.trySeize(BRIEFLY)) {
          release(lock);
        }
        return lock;
      }
      case 3 -> {
        Event event = application.createEvent(shared);
        if (event.await(BRIEFLY).isEmpty()) {
          event.trigger();
        }
        return event;
      }
      case 4 -> {
        Gate gate = application.createGate(shared, 1, 2, Gate.Mode.ONCE_EACH);
        gate.post();
        gate.await(BRIEFLY);
        return gate;
      }
      case 5 -> {
        WorkQueue queue = application.createWorkQueue(shared);
        queue.tryClaim(BRIEFLY).ifPresent(WorkQueue.Claim::close);
        queue.insert(me, me);
        return queue;
      }
      case 6 -> {
        Mailbox mailbox = application.createMailbox(shared, 64);
        if (mailbox.tryReceive(BRIEFLY).isEmpty()) {
          mailbox.trySend(new byte[32], BRIEFLY);
        }
        return mailbox;
      }
      case 7 -> {
        Mutex mutex = application.createMutex(shared);
        lockAndUnlock(mutex);
        return mutex;
      }
      case 8 -> {
        ReadWriteMutex mutex = application.createReadWriteMutex(shared);
        lockAndUnlock(mutex.writeLock());
        lockAndUnlock(mutex.readLock());
        return mutex;
      }
      case 9 -> {
        SharedMap<Integer, Integer> map = application.createMap(shared, Codec.ints(), Codec.ints());
        map.merge(me, 1, Integer::sum);
        return map;
      }
      default -> {
        Zone zone = application.createZone(shared, ZoneOptions.firstFit());
        zone.free(zone.allocate(100));
        return zone;
      }
    }
  }

  private void release(SpinLock lock) {
    try {
      lock.release();
    } catch (PplException failure) {
      require(false, "a held lock was lost: %s", failure);
    }
  }

  @Override
  void verify() {
    for (int kind = 0; kind < KINDS; kind++) {
      application.find(nameOf(kind), Element.class).ifPresent(Element::delete);
    }
  }
}
