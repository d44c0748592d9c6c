package dev.ppl.core.wait;

import static dev.ppl.core.testing.Await.assertFails;
import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Ppl;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.core.wait.Blocking.Blocked;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.RegisterExtension;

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
}
