package dev.ppl.core.wait;

import static dev.ppl.core.testing.Await.assertFails;
import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.Gate;
import dev.ppl.Job;
import dev.ppl.Mailbox;
import dev.ppl.Ppl;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.Team;
import dev.ppl.WorkQueue;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.core.wait.Blocking.Blocked;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledForJreRange(min = JRE.JAVA_21)
class VirtualThreadTest {
  private static final String[] ONE_CARRIER = {
    "-Djdk.virtualThreadScheduler.parallelism=1", "-Djdk.virtualThreadScheduler.maxPoolSize=1"
  };

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private static ExecutorService virtualThreads() throws ReflectiveOperationException {
    return (ExecutorService)
        Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
  }

  @Test
  void twoHundredWaitOnOneCarrierWhileAnotherRunsToReleaseThem() throws Exception {
    sandbox
        .peer(
            app -> {
              ExecutorService threads = virtualThreads();
              Barrier barrier = app.createBarrier("b", 201);
              CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
              SpinLock lock = app.createSpinLock("l");
              int[] inside = new int[1];
              List<Future<?>> all = new ArrayList<>();
              for (int i = 0; i < 200; i++) {
                all.add(
                    threads.submit(
                        () -> {
                          barrier.await();
                          semaphore.decrement();
                          semaphore.increment();
                          lock.seize();
                          int before = inside[0];
                          Thread.sleep(1);
                          inside[0] = before + 1;
                          lock.release();
                          return null;
                        }));
              }
              all.add(
                  threads.submit(
                      () -> {
                        until(() -> barrier.read().waiters() == 200);
                        barrier.await();
                        until(() -> semaphore.read().waiters() == 200);
                        semaphore.increment();
                        return null;
                      }));
              for (Future<?> each : all) {
                each.get();
              }
              assertThat(inside[0]).isEqualTo(200);
              threads.submit(() -> lock.trySeize()).get();
              threads.submit(() -> assertFails(Status.LOCK_NOT_HELD, lock::release)).get();
            },
            ONE_CARRIER)
        .join();
  }

  @Test
  void theMembersOfATeamShareOneCarrier() throws Exception {
    sandbox
        .peer(
            app -> {
              Callable<Long> member =
                  () -> {
                    try (Team team = app.joinTeam("t", 5)) {
                      long total = 0;
                      for (int round = 0; round < 100; round++) {
                        total += team.allReduce(team.rank(), Team.Op.SUM);
                      }
                      return total;
                    }
                  };
              for (Future<Long> total :
                  virtualThreads().invokeAll(Collections.nCopies(5, member))) {
                assertThat(total.get()).isEqualTo(1000);
              }
            },
            ONE_CARRIER)
        .join();
  }

  @Test
  void noKindOfWaitPinsItsCarrier() throws Exception {
    ApplicationOptions options = sandbox.options();
    sandbox
        .peer(
            joined -> {
              ExecutorService threads = virtualThreads();
              for (Blocking kind : Blocking.values()) {
                ApplicationOptions own =
                    ApplicationOptions.named(kind.name())
                        .directory(options.directory().orElseThrow());
                try (Application app = Ppl.open(own);
                    Application other = Ppl.open(own)) {
                  Blocked blocked = kind.prepare(app, other);
                  AtomicReference<Thread> threadState = new AtomicReference<>();
                  Future<Boolean> result =
                      threads.submit(
                          () -> {
                            threadState.set(Thread.currentThread());
                            return blocked.await();
                          });
                  threads
                      .submit(
                          () -> {
                            until(
                                () ->
                                    threadState.get() != null
                                        && threadState.get().getState() != Thread.State.RUNNABLE);
                            return null;
                          })
                      .get();
                  blocked.release().run();
                  assertThat(result.get()).as(kind.name()).isTrue();
                }
              }
            },
            ONE_CARRIER)
        .join();
  }

  @Test
  void waitingAtManyElementsCostsNoPlatformThreads() throws Exception {
    sandbox
        .peer(
            app -> {
              ExecutorService threads = virtualThreads();
              List<CountingSemaphore> all = new ArrayList<>();
              List<Future<?>> waiters = new ArrayList<>();
              for (int i = 0; i < 300; i++) {
                CountingSemaphore semaphore = app.createSemaphore(null, 1, 0);
                all.add(semaphore);
                waiters.add(threads.submit((Job) semaphore::decrement));
                until(() -> semaphore.read().waiters() == 1);
              }
              assertThat(ManagementFactory.getThreadMXBean().getPeakThreadCount()).isLessThan(30);
              all.forEach(CountingSemaphore::increment);
              for (Future<?> waiter : waiters) {
                waiter.get();
              }
            })
        .join();
  }

  /** The scheduler's count of steals rises whenever a platform thread unparks a virtual one. */
  @ParameterizedTest
  @ValueSource(strings = {"semaphore", "event", "queue", "gate", "lock", "receive", "send"})
  @Tag("slow")
  void servingOneOfManyWaitersWakesFewOthers(String kind) throws Exception {
    sandbox
        .peer(
            app -> {
              int count = 300;
              Job[] waitAndServe = waitAndServe(app, kind);
              ExecutorService threads = virtualThreads();
              Semaphore served = new Semaphore(0);
              List<Thread> all = new CopyOnWriteArrayList<>();
              Method scheduler =
                  Class.forName("java.lang.VirtualThread").getDeclaredMethod("defaultScheduler");
              scheduler.setAccessible(true);
              ForkJoinPool pool = (ForkJoinPool) scheduler.invoke(null);
              for (int i = 0; i < count; i++) {
                threads.execute(
                    () -> {
                      all.add(Thread.currentThread());
                      waitAndServe[0].run();
                      served.release();
                    });
              }
              until(() -> all.size() == count && pool.isQuiescent());
              long before = pool.getStealCount();
              for (int i = 0; i < count; i++) {
                waitAndServe[1].run();
                served.acquire();
              }
              until(pool::isQuiescent);
              assertThat(pool.getStealCount() - before).isBetween(1L, 10L * count);
            },
            "--add-opens=java.base/java.lang=ALL-UNNAMED")
        .join();
  }

  private static Job[] waitAndServe(Application app, String kind) throws InterruptedException {
    switch (kind) {
      case "semaphore" -> {
        CountingSemaphore semaphore = app.createSemaphore(null, 1, 0);
        return new Job[] {semaphore::decrement, semaphore::increment};
      }
      case "event" -> {
        Event event = app.createEvent(null);
        return new Job[] {event::await, () -> event.triggerOne(1)};
      }
      case "queue" -> {
        WorkQueue queue = app.createWorkQueue(null);
        return new Job[] {queue::remove, () -> queue.insert(1)};
      }
      case "gate" -> {
        Gate gate = app.createGate(null, 1, 1, Gate.Mode.REPEATS_COUNT);
        return new Job[] {gate::await, gate::post};
      }
      case "lock" -> {
        SpinLock lock = app.createSpinLock(null);
        Semaphore turn = new Semaphore(0);
        lock.seize();

        boolean[] held = {true};
        return new Job[] {
          () -> {
            lock.seize();
            turn.acquire();
            lock.release();
          },
          () -> {
            if (held[0]) {
              held[0] = false;
              lock.release();
            }
            turn.release();
          }
        };
      }
      default -> {
        Mailbox mailbox = app.createMailbox(null, 16);
        Job send = () -> mailbox.send(new byte[8]);
        while (kind.equals("send") && mailbox.trySend(new byte[8], Duration.ZERO)) {
          Thread.onSpinWait();
        }
        return kind.equals("send")
            ? new Job[] {send, mailbox::receive}
            : new Job[] {mailbox::receive, send};
      }
    }
  }
}
