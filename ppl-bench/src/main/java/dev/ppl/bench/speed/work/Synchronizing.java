package dev.ppl.bench.speed.work;

import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.LongArray;
import dev.ppl.SpinLock;

/** Barriers, semaphores, events and locks between JVMs. */
public final class Synchronizing {
  private Synchronizing() {}

  public static final class BarrierRound implements Workload {
    private final Barrier barrier;

    public BarrierRound(Setup setup) {
      barrier = setup.application().createBarrier("barrier", setup.workers());
    }

    @Override
    public void run(long times) throws InterruptedException {
      for (long i = 0; i < times; i++) {
        barrier.await();
      }
    }
  }

  public static final class SemaphoreRoundTrip implements Workload.RoundTrip {
    private final CountingSemaphore ping;
    private final CountingSemaphore pong;
    private final boolean isLeader;

    public SemaphoreRoundTrip(Setup setup) {
      ping = setup.application().createSemaphore("ping", 1, 0);
      pong = setup.application().createSemaphore("pong", 1, 0);
      isLeader = setup.isLeader();
    }

    @Override
    public void run(long times) throws InterruptedException {
      for (long i = 0; i < times; i++) {
        if (isLeader) {
          ping.increment();
          pong.decrement();
        } else {
          ping.decrement();
          pong.increment();
        }
      }
    }
  }

  public static final class EventRoundTrip implements Workload.RoundTrip {
    private final Event ping;
    private final Event pong;
    private final boolean isLeader;

    public EventRoundTrip(Setup setup) {
      ping = setup.application().createEvent("ping");
      pong = setup.application().createEvent("pong");
      isLeader = setup.isLeader();
    }

    @Override
    public void run(long times) throws InterruptedException {
      for (long i = 0; i < times; i++) {
        if (isLeader) {
          ping.trigger(i);
          Expect.equal(pong.await(), i);
        } else {
          pong.trigger(ping.await());
        }
      }
    }
  }

  public static final class ContendedLock implements Workload {
    private final SpinLock lock;
    private final LongArray counter;

    public ContendedLock(Setup setup) {
      lock = setup.application().createSpinLock("lock");
      counter = setup.application().createLongs("counter", 1);
    }

    @Override
    public void run(long times) throws InterruptedException {
      for (long i = 0; i < times; i++) {
        lock.seize();
        counter.set(0, counter.get(0) + 1);
        lock.release();
      }
    }
  }
}
