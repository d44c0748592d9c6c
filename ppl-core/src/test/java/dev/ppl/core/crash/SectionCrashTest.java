package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.MemoryOptions;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;

class SectionCrashTest {
  private static final int SIZE = 4096;

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static void assertGone(CrashRun run) {
    assertFails(Status.NO_SUCH_SECTION, () -> run.survivor().createSharedMemory("s", 0));
    assertThat(run.sandbox.files()).hasSize(1);
  }

  @Test
  void aSectionGoesWithItsOnlyHolderWhetherItIsBeingCreatedOrClosed() throws Exception {
    points.atEach(
        run -> {
          run.survivor();
          Application victim = run.victim();
          run.crash(() -> victim.createSharedMemory("s", SIZE).close());
          assertGone(run);
        });
  }

  @Test
  void aSectionGoesWithItsOnlyHolderEvenIfTheRecovererDiesToo() throws Exception {
    points.atEachOfRecovery(
        run -> {
          run.survivor();
          run.victim().createSharedMemory("s", SIZE);
          run.crash(() -> {});
          assertGone(run);
        });
  }

  @Test
  void aSectionKeepsItsBytesUntilTheSurvivorClosesIt() throws Exception {
    points.atEach(
        run -> {
          SharedMemory ours = run.survivor().createSharedMemory("s", SIZE);
          Application victim = run.victim();
          run.crash(
              () -> {
                SharedMemory theirs = victim.createSharedMemory("s", 0);
                theirs.setLong(0, 7);
                theirs.close();
              });
          run.allOrNothing(ours.getLong(0), 0L, 7L);
          ours.close();
          assertGone(run);
        });
  }

  @Test
  void aSectionThatIsOpenedAsItsLastHolderDiesClosingItStays() throws Exception {
    points.atEach(
        run -> {
          Application survivor = run.survivor();
          SharedMemory theirs = run.victim().createSharedMemory("s", SIZE);
          theirs.setLong(0, 7);
          AtomicReference<SharedMemory> ours = new AtomicReference<>();
          run.crash(theirs::close, () -> ours.set(survivor.createSharedMemory("s", SIZE)));
          run.allOrNothing(
              List.of(ours.get().created(), ours.get().getLong(0)),
              List.of(false, 7L),
              List.of(true, 0L));
          ours.get().close();
          assertGone(run);
        });
  }

  @Test
  void aUsersFileKeepsItsBytesWhileItIsExtendedAndMapped() throws Exception {
    points.atEach(
        run -> {
          Path file = Files.writeString(run.sandbox.directory().resolve("file"), "kept");
          run.survivor();
          Application victim = run.victim();
          MemoryOptions options = MemoryOptions.defaults().file(file).flushOnClose();
          run.crash(() -> victim.createSharedMemory("s", SIZE, options).close());
          assertGone(run);
          assertThat(Files.readString(file)).startsWith("kept");
        });
  }

  @Test
  @Tag("slow")
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void aGlobalSectionGoesWithItsOnlyHolder() throws Exception {
    MemoryOptions global = MemoryOptions.defaults().global();
    points.atEach(
        run -> {
          Application survivor = run.survivor();
          Application victim = run.victim();
          run.releaseWatchers();
          run.crash(() -> victim.createSharedMemory("s", SIZE, global).close());
          assertFails(Status.NO_SUCH_SECTION, () -> survivor.createSharedMemory("s", 0, global));
          assertGone(run);
        });
  }
}
