package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Element;
import dev.ppl.Mutex;
import dev.ppl.ReadWriteMutex;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Queued;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Both reentrant locks, and their conditions. */
@Tag("slow")
@SuppressWarnings({"LockNotBeforeTry", "WaitNotInLoop"}) // the tests hold and wait on purpose
class MutexCrashTest {
  enum Kind {
    MUTEX,
    WRITE_LOCK;

    Lock of(Application application) {
      return this == MUTEX
          ? application.createMutex("l")
          : application.createReadWriteMutex("l").writeLock();
    }

    /** Returns whether the lock was abandoned. */
    boolean passThrough(Application application) {
      Lock lock = of(application);
      lock.lock();
      try {
        return wasAbandoned(application);
      } finally {
        lock.unlock();
      }
    }

    boolean wasAbandoned(Application application) {
      return this == MUTEX
          ? application.createMutex("l").wasAbandoned()
          : application.createReadWriteMutex("l").wasAbandoned();
    }
  }

  @RegisterExtension final CrashPoints points = new CrashPoints();

  /** Starts a call of the survivor's, and returns once it is the last of so many in the queue. */
  private static <T> Call<T> queued(CrashRun run, int position, Callable<T> work) throws Exception {
    Call<T> call = run.sleeper(work);
    Await.until(() -> Queued.count(run.survivor(), "l") == position);
    return call;
  }

  /** Runs a cue once the victim's call has queued, which at a mutex is after its first sleep. */
  private static Call.Action onceQueued(CrashRun run, int position, Call.Action cue) {
    return new Call.Action() {
      @Override
      public void run() throws Exception {
        if (run.victim.platform.process.isCrashingThread()
            && !run.victim.platform.process.hasCrashed()
            && Queued.count(run.survivor(), "l") < position) {
          run.victim.platform.sleep.setOnFirstSleep(this);
        } else {
          cue.run();
        }
      }
    };
  }

  private static Call<Boolean> waiter(CrashRun run, Kind kind, int position, Condition condition)
      throws Exception {
    Lock lock = kind.of(run.survivor());
    return queued(
        run,
        position,
        () -> {
          lock.lock();
          try {
            condition.await();
            return kind.wasAbandoned(run.survivor());
          } finally {
            lock.unlock();
          }
        });
  }

  @ParameterizedTest
  @EnumSource
  void itIsAbandonedOnlyIfItWasLocked(Kind kind) throws Exception {
    points.atEach(
        run -> {
          kind.passThrough(run.survivor());
          run.crash(kind.of(run.victim())::lock);
          run.allOrNothing(kind.passThrough(run.survivor()), false, true);
        });
  }

  @ParameterizedTest
  @EnumSource
  void everyQueuedThreadGetsALockThatWasBeingReleasedAndAtMostOneIsWarned(Kind kind)
      throws Exception {
    points.atEach(
        run -> {
          Application ours = run.survivor();
          Lock theirs = kind.of(run.victim());
          theirs.lock();
          Call<Boolean> first = queued(run, 1, () -> kind.passThrough(ours));
          Call<Boolean> second = queued(run, 2, () -> kind.passThrough(ours));
          run.crash(theirs::unlock);
          assertThat(first.result() && run.completed()).isFalse();
          assertThat(second.result()).isFalse();
        });
  }

  @ParameterizedTest
  @EnumSource
  void aDeadHoldersWaitersAllGoOnEvenIfTheRecovererDiesToo(Kind kind) throws Exception {
    points.atEachOfRecovery(
        run -> {
          Application ours = run.survivor();
          Call<Boolean> waiter = waiter(run, kind, 1, kind.of(ours).newCondition());
          kind.of(run.victim()).lock();
          Call<Boolean> locker = queued(run, 2, () -> kind.passThrough(ours));
          run.crash(() -> {});
          assertThat(List.of(locker.result(), waiter.result()))
              .containsExactlyInAnyOrder(true, false);
        });
  }

  @ParameterizedTest
  @EnumSource
  void aLockThatIsHandedToADyingWaiterPassesToTheNext(Kind kind) throws Exception {
    points.atEach(
        run -> {
          Application ours = run.survivor();
          Lock lock = kind.of(ours);
          lock.lock();
          AtomicReference<Call<Boolean>> next = new AtomicReference<>();
          run.crash(
              kind.of(run.victim())::lock,
              onceQueued(
                  run,
                  1,
                  () -> {
                    next.set(Call.of(() -> kind.passThrough(ours)));
                    lock.unlock();
                  }));
          next.get().result();
          ours.find("l", Element.class).orElseThrow().delete();
        });
  }

  @ParameterizedTest
  @EnumSource
  void aWaiterThatGivesUpTakesNothingFromTheHolder(Kind kind) throws Exception {
    points.atEach(
        run -> {
          Application ours = run.survivor();
          Lock theirs = kind.of(run.victim());
          kind.of(ours).lock();
          Call<Boolean> next = queued(run, 1, () -> kind.passThrough(ours));
          run.crash(
              () -> Interrupted.in(theirs::lockInterruptibly),
              onceQueued(run, 2, Interrupted.onSleep(run)));
          assertThat(next.isDone()).isFalse();
          kind.of(ours).unlock();
          assertThat(next.result()).isFalse();
        });
  }

  @ParameterizedTest
  @EnumSource
  void anErrorWhileLockingAcquiresNothing(Kind kind) throws Exception {
    points.atEachError(
        run -> {
          Lock lock = kind.of(run.survivor());
          lock.lock();
          run.crash(kind.of(run.victim())::lock, onceQueued(run, 1, lock::unlock));
          assertThat(run.victimLives()).as("the victim holds nothing").isEqualTo(!run.completed());
        });
  }

  @ParameterizedTest
  @EnumSource
  void anUnlockThatIsRepeatedAfterAnErrorHandsTheLockOverWithoutTheWatcher(Kind kind)
      throws Exception {
    points.atEachError(
        run -> {
          Lock theirs = kind.of(run.victim());
          theirs.lock();
          Call<Boolean> next = queued(run, 1, () -> kind.passThrough(run.survivor()));
          run.crash(
              theirs::unlock,
              () -> {
                try {
                  theirs.unlock();
                } catch (IllegalMonitorStateException releasedAfterAll) {
                  // The first attempt got that far.
                }
                assertThat(next.result()).isFalse();
              });
        });
  }

  @Test
  void aSignalReachesEveryWaiterOrTheSignallersDeathDoes() throws Exception {
    points.atEach(
        run -> {
          Condition ours = run.survivor().createMutex("l").condition("c");
          Call<Boolean> first = waiter(run, Kind.MUTEX, 1, ours);
          Call<Boolean> second = waiter(run, Kind.MUTEX, 2, ours);
          Mutex theirs = run.victim().createMutex("l");
          theirs.lock();
          run.crash(
              () -> {
                theirs.condition("c").signalAll();
                theirs.unlock();
              });
          assertThat(List.of(first.result(), second.result())).as("who is warned").contains(false);
        });
  }

  @Test
  void aSignalForAWaiterThatDiesBeforeItReturnsPassesToTheNext() throws Exception {
    points.atEach(
        run -> {
          Mutex ours = run.survivor().createMutex("l");
          Mutex theirs = run.victim().createMutex("l");
          theirs.lock();
          AtomicReference<Call<Boolean>> next = new AtomicReference<>();
          SimulatedProcess process = run.victim.platform.process;
          run.crash(
              theirs.condition("c")::await,
              () -> {
                // Unless the victim waits by now, there is nothing to pass on.
                if (!process.hasCrashed()) {
                  next.set(waiter(run, Kind.MUTEX, 2, ours.condition("c")));
                  ours.lock();
                  ours.condition("c").signal();
                  ours.unlock();
                }
              });
          if (next.get() != null) {
            next.get().result();
          }
          Kind.MUTEX.passThrough(run.survivor());
          ours.delete();
        });
  }

  @Test
  void aReaderThatDiesAtAnyPointLeavesNoTrace() throws Exception {
    points.atEach(
        run -> {
          Application ours = run.survivor();
          Kind.WRITE_LOCK.passThrough(ours);
          Lock theirs = run.victim().createReadWriteMutex("l").readLock();
          run.crash(
              () -> {
                theirs.lock();
                theirs.unlock();
                theirs.lock();
              });
          assertThat(Kind.WRITE_LOCK.passThrough(ours)).isFalse();
        });
  }

  @Test
  void aWriterThatDiesWhileItRecallsTheReadersLeavesThemTheirHolds() throws Exception {
    points.atEach(
        run -> {
          ReadWriteMutex ours = run.survivor().createReadWriteMutex("l");
          Call.run(
                  () -> {
                    ours.readLock().lock();
                    ours.readLock().unlock();
                  })
              .result();
          ours.readLock().lock();
          Lock theirs = run.victim().createReadWriteMutex("l").writeLock();
          run.crash(() -> Interrupted.in(theirs::lockInterruptibly), Interrupted.onSleep(run));
          assertThat(Call.of(ours.writeLock()::tryLock).result()).isFalse();
          ours.readLock().unlock();
          assertThat(Kind.WRITE_LOCK.passThrough(run.survivor())).isFalse();
        });
  }

  @ParameterizedTest
  @EnumSource
  void aDeletionThatIsCutShortLeavesTheLockUsableOrGone(Kind kind) throws Exception {
    points.atEach(
        run -> {
          kind.passThrough(run.survivor());
          run.crash(run.victim().find("l", Element.class).orElseThrow()::delete);
          run.allOrNothing(run.survivor().find("l", Element.class).isPresent(), true, false);
          assertThat(kind.passThrough(run.survivor())).isFalse();
        });
  }
}
