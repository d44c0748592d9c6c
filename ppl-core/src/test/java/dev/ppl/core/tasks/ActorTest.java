package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.entry;

import dev.ppl.Actor;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.TaskOptions;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

@Tag("slow")
class ActorTest extends PoolFixture {
  interface Journal {
    int add(int entry) throws IOException;

    int add(String entry);
  }

  @Test
  void callsRunInOrderOnTheFactorysThreadAndCloseFinishesThem() throws Exception {
    Path file = directory.resolve("ordered");
    Actor<Entries> actor = create(file);
    Participant participant = actor.participant();
    assertThat(actor.call(entries -> pid()).get()).isEqualTo(participant.pid());

    List<CompletableFuture<Integer>> sizes = new ArrayList<>();
    for (int i = 0; i < 3000; i++) {
      byte[] payload = new byte[i % 1000 == 1 ? 1 << 20 : 0];
      sizes.add(actor.call(entries -> entries.add(payload.length)));
    }
    actor.close();

    assertThat(sizes.stream().map(size -> size.getNow(0)).toList())
        .isEqualTo(IntStream.rangeClosed(1, 3000).boxed().toList());
    assertThat(file).hasContent("3000");
    assertThat(participant.isAlive()).isFalse();
    assertThatThrownBy(() -> actor.call(entries -> 1).join())
        .isInstanceOf(RejectedExecutionException.class);
    assertThatIllegalStateException().isThrownBy(actor::restart);
  }

  @Test
  void aProxyPicksTheOverloadAndThrowsTheObjectsOwnExceptions() throws Exception {
    try (Actor<Entries> actor = create(directory.resolve("proxied"))) {
      Journal journal = actor.proxy(Journal.class);

      assertThat(journal.add(1)).isEqualTo(1);
      assertThatThrownBy(() -> journal.add(-1))
          .isExactlyInstanceOf(IOException.class)
          .hasMessage("negative");
      assertThatThrownBy(() -> journal.add(null)).isExactlyInstanceOf(NullPointerException.class);
      assertThat(journal.add("text")).isEqualTo(2);
      assertThat(new HashSet<>(List.of(journal, journal, actor.proxy(Journal.class)))).hasSize(2);
      assertThatThrownBy(actor.proxy(Runnable.class)::run)
          .hasMessageContaining("does not implement");
      assertThatIllegalArgumentException().isThrownBy(() -> actor.proxy(Entries.class));
    }
  }

  @Test
  void afterADeathOrATimeOutEveryCallFailsUntilARestart() throws Exception {
    try (Actor<Entries> actor = create(directory.resolve("lost"))) {
      Journal journal = actor.proxy(Journal.class);
      assertThat(journal.add(1)).isEqualTo(1);
      Future<?> fatal = actor.call(TaskOptions.defaults().retries(3), entries -> halt());
      Future<?> queued = actor.call(entries -> entries.add(2));

      assertStatus(failureOf(fatal), Status.WORKER_DIED, "exit status 9");
      assertStatus(failureOf(queued), Status.WORKER_DIED, "restart()");
      assertStatus(
          catchThrowable(() -> journal.add(3)), Status.WORKER_DIED, "exit status 9", "restart()");

      actor.restart();
      assertThat(journal.add(4)).isEqualTo(1);
      TaskOptions hasty = TaskOptions.defaults().timeout(Duration.ofMillis(50));
      assertThat(failureOf(actor.call(hasty, entries -> sleep())))
          .isInstanceOf(TimeoutException.class);
      assertStatus(catchThrowable(() -> journal.add(5)), Status.WORKER_DIED, "timed out");

      actor.restart();
      assertThat(failureOf(actor.call(entries -> new long[Integer.MAX_VALUE].length)))
          .isInstanceOf(OutOfMemoryError.class);
      assertStatus(catchThrowable(() -> journal.add(6)), Status.WORKER_DIED, "OutOfMemoryError");
    }
  }

  @Test
  void restartClosesALivingObjectFirstAndReportsAFactoryThatThrows() throws Exception {
    Path file = directory.resolve("exclusive");
    Task<Entries> once =
        () -> {
          if (Files.exists(file)) {
            throw new IOException("closed before");
          }
          return new Entries(file);
        };
    try (Actor<Entries> actor = application.createActor(options(), once)) {
      assertThatThrownBy(actor::restart)
          .isInstanceOf(ExecutionException.class)
          .hasCause(new IOException("closed before"));
      assertStatus(failureOf(actor.call(entries -> 1)), Status.WORKER_DIED, "closed before");
    }
    assertThatThrownBy(() -> application.createActor(options(), once))
        .hasCauseInstanceOf(IOException.class);
  }

  @Test
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void closeWaitsForAnObjectThatTakesLongerThanAWorkersExitMay() throws Exception {
    Path file = directory.resolve("flushed");
    AutoCloseable slow =
        (AutoCloseable & Serializable)
            () -> {
              Thread.sleep(2500);
              Files.createFile(file);
            };
    Actor<AutoCloseable> actor = application.createActor(options(), () -> slow);

    actor.close();
    actor.close();

    assertThat(file).exists();
  }

  @Test
  void optionsThatWouldLoseTheObjectAreRefused() {
    for (PoolOptions options :
        List.of(options().maxTasksPerWorker(1), options().idleTimeout(Duration.ofDays(1)))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> application.createActor(options, Object::new))
          .withMessageContaining("would be lost");
    }
  }

  private Actor<Entries> create(Path file) throws InterruptedException, ExecutionException {
    return application.createActor(options(), () -> new Entries(file));
  }

  private static int halt() {
    Runtime.getRuntime().halt(9);
    return 0;
  }

  private static int sleep() throws InterruptedException {
    sleepUntilInterrupted();
    return 0;
  }

  /** Not serializable, and bound to the thread that made it. */
  private static final class Entries implements Journal, AutoCloseable {
    private final Thread owner = Thread.currentThread();
    private final Path file;
    private int size;

    Entries(Path file) {
      this.file = file;
    }

    @Override
    public int add(int entry) throws IOException {
      if (entry < 0) {
        throw new IOException("negative");
      }
      return add(Integer.toString(entry));
    }

    @Override
    public int add(String entry) {
      requireNonNull(entry);
      checkThread();
      return ++size;
    }

    @Override
    public void close() throws IOException {
      checkThread();
      Files.writeString(file, Integer.toString(size));
    }

    private void checkThread() {
      if (!owner.equals(Thread.currentThread())) {
        throw new IllegalStateException("called on " + Thread.currentThread());
      }
    }
  }
}
