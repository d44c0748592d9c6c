package dev.ppl.core.wait;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.EventSource;
import dev.ppl.Exit;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.Participant;
import dev.ppl.SpinLock;
import dev.ppl.WorkQueue;
import dev.ppl.core.testing.Call;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.Lock;

/** Every kind of wait, each set up so that it blocks. */
enum Blocking {
  BARRIER {
    @Override
    Blocked prepare(Application app, Application other) {
      Barrier barrier = app.createBarrier("x", 2);
      return new Blocked(
          timeout -> {
            try {
              return barrier.await(timeout) >= 0;
            } catch (TimeoutException e) {
              return false;
            }
          },
          () -> barrier.adjustQuorum(-1));
    }
  },
  DECREMENT {
    @Override
    Blocked prepare(Application app, Application other) {
      CountingSemaphore semaphore = app.createSemaphore("x", 1, 0);
      return new Blocked(semaphore::tryDecrement, semaphore::increment);
    }
  },
  HOLD {
    @Override
    Blocked prepare(Application app, Application other) {
      CountingSemaphore semaphore = app.createSemaphore("x", 1, 0);
      return new Blocked(timeout -> semaphore.tryHold(timeout).isPresent(), semaphore::increment);
    }
  },
  LOCK {
    @Override
    Blocked prepare(Application app, Application other) {
      SpinLock theirs = other.createSpinLock("x");
      assertThat(theirs.trySeize()).isTrue();
      return new Blocked(app.createSpinLock("x")::trySeize, theirs::release);
    }
  },
  MUTEX {
    @Override
    Blocked prepare(Application app, Application other) {
      return behind(other.createMutex("x"), app.createMutex("x"));
    }
  },
  READ_LOCK {
    @Override
    Blocked prepare(Application app, Application other) {
      return behind(
          other.createReadWriteMutex("x").writeLock(), app.createReadWriteMutex("x").readLock());
    }
  },
  WRITE_LOCK {
    @Override
    Blocked prepare(Application app, Application other) {
      return behind(
          other.createReadWriteMutex("x").readLock(), app.createReadWriteMutex("x").writeLock());
    }
  },
  EVENT {
    @Override
    Blocked prepare(Application app, Application other) {
      Event event = app.createEvent("x");
      return new Blocked(timeout -> event.await(timeout).isPresent(), event::trigger);
    }
  },
  GATE {
    @Override
    Blocked prepare(Application app, Application other) {
      Gate gate = app.createGate("x", 1, 1, Gate.Mode.REPEATS_COUNT);
      return new Blocked(gate::await, gate::post);
    }
  },
  REMOVE {
    @Override
    Blocked prepare(Application app, Application other) {
      WorkQueue queue = app.createWorkQueue("x");
      return new Blocked(timeout -> queue.tryRemove(timeout).isPresent(), () -> queue.insert(1));
    }
  },
  CLAIM {
    @Override
    Blocked prepare(Application app, Application other) {
      WorkQueue queue = app.createWorkQueue("x");
      return new Blocked(timeout -> queue.tryClaim(timeout).isPresent(), () -> queue.insert(1));
    }
  },
  RECEIVE {
    @Override
    Blocked prepare(Application app, Application other) {
      Mailbox mailbox = app.createMailbox("x", 64);
      return new Blocked(
          timeout -> mailbox.tryReceive(timeout).isPresent(), () -> mailbox.send(new byte[1]));
    }
  },
  SEND {
    @Override
    Blocked prepare(Application app, Application other) throws Exception {
      Mailbox mailbox = app.createMailbox("x", 64);
      mailbox.send(new byte[32]);
      mailbox.send(new byte[32]);
      return new Blocked(timeout -> mailbox.trySend(new byte[32], timeout), mailbox::receive);
    }
  },
  EXIT_EVENT {
    @Override
    Blocked prepare(Application app, Application other) {
      EventSource<Exit> exits = app.normalExit();
      return new Blocked(timeout -> exits.await(timeout).isPresent(), other::close);
    }
  },
  WAIT_FOR {
    @Override
    Blocked prepare(Application app, Application other) {
      Participant participant = app.participants().get(other.index());
      return new Blocked(timeout -> participant.waitFor(timeout).isPresent(), other::close);
    }
  };

  interface Attempt {
    boolean within(Duration timeout) throws InterruptedException;
  }

  /** A call that blocks, and what lets it through once. */
  record Blocked(Attempt attempt, Call.Action release) {
    boolean await() throws InterruptedException {
      return attempt.within(Duration.ofSeconds(Long.MAX_VALUE));
    }
  }

  abstract Blocked prepare(Application app, Application other) throws Exception;

  private static Blocked behind(Lock theirs, Lock ours) {
    assertThat(theirs.tryLock()).isTrue();
    return new Blocked(
        timeout -> ours.tryLock(TimeUnit.NANOSECONDS.convert(timeout), TimeUnit.NANOSECONDS),
        theirs::unlock);
  }
}
