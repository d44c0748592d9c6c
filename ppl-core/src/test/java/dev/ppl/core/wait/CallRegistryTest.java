package dev.ppl.core.wait;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.WorkQueue;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Which calls count as failed, and who recovers them. Each test leaves what an Error would. */
class CallRegistryTest {
  /** Longer than the watcher takes to judge a call. */
  private static final long SEVERAL_LOOKS_MILLIS = 1800;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private final Application app = sandbox.open();
  private final ElementContext context = ((ApplicationImpl) app).context();
  private final ExecutorService thread = Executors.newSingleThreadExecutor();

  @AfterEach
  void endThread() {
    thread.shutdown();
  }

  /** Leaves an element latched, as a call does whose handler never ran. */
  private void dropCall(Element element) throws Exception {
    int latch = CellLayout.cell(element.id()) + CellLayout.LATCH;
    thread.submit(() -> context.store().begin(context.beginCall(null), latch)).get();
  }

  private void failCall(Element element) {
    context.beginCall((CallRecord.Subject) element).failed = true;
  }

  @Test
  void aCloseDoesNotWaitForAnotherThreadsDroppedCall() throws Exception {
    dropCall(app.createWorkQueue("q"));
    Call.run(app::close).result();
  }

  @Test
  void aCloseDoesNotWaitForItsOwnThreadsDroppedCall() throws Exception {
    dropCall(app.createWorkQueue("q"));
    Call.of(thread.submit(app::close)::get).result();
  }

  @Test
  void aDroppedCallIsFoundWhileTheWatcherWaitsForItsLatch() throws Exception {
    WorkQueue queue = sandbox.open().createWorkQueue("q");
    WorkQueue same = app.createWorkQueue("q");
    dropCall(same);
    Call.run(() -> failCall(same)).result();
    Call.run(() -> queue.insert(1)).result();
  }

  /** From Java 21, another thread's stack trace ends after 1,024 frames. */
  @Test
  @Tag("slow")
  void aWaitWhoseSignalHandlerRecursesDeeplyIsNotTakenForDropped() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
    Event event = app.createEvent("e");
    Semaphore resume = new Semaphore(0);
    Call<Void> waiter =
        Call.run(
                () -> {
                  event.enableSignal(0, signal -> nest(resume::acquireUninterruptibly).run());
                  semaphore.decrement();
                })
            .asleep();
    event.trigger();
    Thread.sleep(SEVERAL_LOOKS_MILLIS);
    semaphore.increment();
    resume.release();
    waiter.result();
  }

  /** Uses the JDK's frames, because this test's own would pass for the library's. */
  private static Runnable nest(Runnable innermost) {
    Runnable nested = innermost;
    for (int i = 0; i < 600; i++) {
      nested = new FutureTask<>(nested, null);
    }
    return nested;
  }

  @Test
  void aCallThatFailedInACallbackIsRecoveredBeforeTheThreadsNextCall() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
    Event event = app.createEvent("e");
    AtomicBoolean recovered = new AtomicBoolean();
    Call<Boolean> waiter =
        Call.of(
                () -> {
                  event.enableSignal(
                      0,
                      signal -> {
                        semaphore.increment();
                        context.beginCall((call, id, ticket) -> recovered.set(true)).failed = true;
                      });
                  semaphore.decrement();
                  semaphore.read();
                  return recovered.get();
                })
            .asleep();
    event.trigger();
    assertThat(waiter.result()).isTrue();
  }

  @Test
  void aFailedCallWithoutARequestCancelsNoHoldAfterTheTicketsWrap() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1);
    Field tickets = ElementContext.class.getDeclaredField("tickets");
    tickets.setAccessible(true);
    ((AtomicInteger) tickets.get(context)).set(Integer.MAX_VALUE);
    try (CountingSemaphore.Permit unused = semaphore.hold()) {
      failCall(semaphore);
      assertThat(semaphore.read().value()).isZero();
    }
  }

  /** The common pool of newer JDKs erases its threads' thread-locals whenever they are idle. */
  @Test
  void aThreadWhoseThreadLocalsAreErasedKeepsOneRecord() throws Exception {
    List<WeakReference<CallRecord>> records = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      CompletableFuture<WeakReference<CallRecord>> record = new CompletableFuture<>();
      ForkJoinPool.commonPool()
          .execute(() -> record.complete(new WeakReference<>(context.beginCall(null))));
      Await.until(record::isDone);
      records.add(record.get());
    }
    System.gc();
    assertThat(records.stream().map(WeakReference::get).filter(Objects::nonNull).distinct())
        .hasSizeLessThanOrEqualTo(Math.max(4, ForkJoinPool.commonPool().getPoolSize()));
  }

  @Test
  void aSignalReachesABarriersWaiterWhoseThreadLocalsWereErased() throws Exception {
    Barrier barrier = app.createBarrier("b", 1);
    // Of another participation, since any call into this one would replace the kept record.
    Event alarm = sandbox.open().createEvent("alarm");
    Call<Long> waiter =
        Call.of(
                () -> {
                  barrier.await(); // The handle may keep this call's record.
                  barrier.setQuorum(2);
                  erase(ThreadWaitState.class.getDeclaredField("CURRENT"), null);
                  erase(
                      CallRegistry.class.getDeclaredField("current"),
                      context.store().waits().calls());
                  alarm.enableSignal(0, signal -> barrier.adjustQuorum(-1));
                  return barrier.await();
                })
            .asleep();
    alarm.trigger();
    assertThat(waiter.result()).isEqualTo(1);
  }

  private static void erase(Field threadLocal, Object owner) throws IllegalAccessException {
    threadLocal.setAccessible(true);
    ((ThreadLocal<?>) threadLocal.get(owner)).remove();
  }
}
