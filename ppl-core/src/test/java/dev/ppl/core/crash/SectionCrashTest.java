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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SectionCrashTest {
  private static final int SIZE = 4096;

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static void assertGone(CrashRun scene) {
    assertFails(Status.NO_SUCH_SECTION, () -> scene.survivor().createSharedMemory("s", 0));
    assertThat(scene.sandbox.files()).hasSize(1);
  }

  @Test
  void aSectionGoesWithItsOnlyHolderWhetherItIsBeingCreatedOrClosed() throws Exception {
    points.atEach(
        scene -> {
          scene.survivor();
          Application victim = scene.victim();
          scene.crash(() -> victim.createSharedMemory("s", SIZE).close());
          assertGone(scene);
        });
  }

  @Test
  void aSectionGoesWithItsOnlyHolderEvenIfTheRecovererDiesToo() throws Exception {
    points.atEachOfRecovery(
        scene -> {
          scene.survivor();
          scene.victim().createSharedMemory("s", SIZE);
          scene.crash(() -> {});
          assertGone(scene);
        });
  }

  @Test
  void aSectionKeepsItsBytesUntilTheSurvivorClosesIt() throws Exception {
    points.atEach(
        scene -> {
          SharedMemory ours = scene.survivor().createSharedMemory("s", SIZE);
          Application victim = scene.victim();
          scene.crash(
              () -> {
                SharedMemory theirs = victim.createSharedMemory("s", 0);
                theirs.setLong(0, 7);
                theirs.close();
              });
          scene.allOrNothing(ours.getLong(0), 0L, 7L);
          ours.close();
          assertGone(scene);
        });
  }

  @Test
  void aSectionThatIsOpenedAsItsLastHolderDiesClosingItStays() throws Exception {
    points.atEach(
        scene -> {
          Application survivor = scene.survivor();
          SharedMemory theirs = scene.victim().createSharedMemory("s", SIZE);
          theirs.setLong(0, 7);
          AtomicReference<SharedMemory> ours = new AtomicReference<>();
          scene.crash(theirs::close, () -> ours.set(survivor.createSharedMemory("s", SIZE)));
          scene.allOrNothing(
              List.of(ours.get().created(), ours.get().getLong(0)),
              List.of(false, 7L),
              List.of(true, 0L));
          ours.get().close();
          assertGone(scene);
        });
  }

  @Test
  void aUsersFileKeepsItsBytesWhileItIsExtendedAndMapped() throws Exception {
    points.atEach(
        scene -> {
          Path file = Files.writeString(scene.sandbox.directory().resolve("file"), "kept");
          scene.survivor();
          Application victim = scene.victim();
          MemoryOptions options = MemoryOptions.defaults().file(file).flushOnClose();
          scene.crash(() -> victim.createSharedMemory("s", SIZE, options).close());
          assertGone(scene);
          assertThat(Files.readString(file)).startsWith("kept");
        });
  }

  @Test
  void aGlobalSectionGoesWithItsOnlyHolder() throws Exception {
    MemoryOptions global = MemoryOptions.defaults().global();
    points.atEach(
        scene -> {
          Application survivor = scene.survivor();
          Application victim = scene.victim();
          scene.releaseWatchers();
          scene.crash(() -> victim.createSharedMemory("s", SIZE, global).close());
          assertFails(Status.NO_SUCH_SECTION, () -> survivor.createSharedMemory("s", 0, global));
          assertGone(scene);
        });
  }
}
