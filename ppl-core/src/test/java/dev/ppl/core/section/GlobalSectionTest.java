package dev.ppl.core.section;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.LongArray;
import dev.ppl.MemoryOptions;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class GlobalSectionTest {
  private static final MemoryOptions GLOBAL = MemoryOptions.defaults().global();

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final Application unrelated =
      sandbox.open(ApplicationOptions.defaults().directory(sandbox.directory()));

  @Test
  void unrelatedApplicationsShareAGlobalNameButNotItsPrivateNamesake() {
    SharedMemory first = app.createSharedMemory("g", 8, GLOBAL);
    first.setLong(0, 42);
    assertThat(app.createSharedMemory("g", 8).getLong(0)).isZero();
    SharedMemory second = unrelated.createSharedMemory("g", 0, GLOBAL);
    assertThat(second.created()).isFalse();
    app.close();
    assertFails(Status.CLOSED, () -> first.getLong(0));
    assertFails(Status.CLOSED, () -> app.createSharedMemory("g", 8, GLOBAL));
    first.close();
    assertThat(second.getLong(0)).isEqualTo(42);
    assertThat(unrelated.participants()).hasSize(1);
  }

  @Test
  void lastGlobalHandleOrAFailedRequestLeavesNoFile() {
    app.createSharedMemory("g", 8, GLOBAL).close();
    assertFails(Status.NO_SUCH_SECTION, () -> unrelated.createSharedMemory("g", 0, GLOBAL));
    assertThat(sandbox.files()).hasSize(2);
  }

  @Test
  void globalSectionGoesWithItsKilledHolder() {
    SharedMemory kept = unrelated.createSharedMemory("kept", 8, GLOBAL);
    app.abnormalExit().enableAst(expected -> {});
    Peer peer =
        sandbox.peer(
            joined -> {
              joined.createSharedMemory("own", 8, GLOBAL);
              joined.createSharedMemory("kept", 0, GLOBAL).setLong(0, 42);
              Peer.say("ready");
              Peer.awaitCue();
            });
    peer.expect("ready");
    peer.kill();
    assertFails(Status.NO_SUCH_SECTION, () -> unrelated.createSharedMemory("own", 0, GLOBAL));
    assertThat(kept.getLong(0)).isEqualTo(42);
  }

  @Test
  void globalHandleTravelsWithinItsApplicationAndKeepsNothingAlive() throws Exception {
    SharedMemory section = app.createSharedMemory("g", 8, GLOBAL);
    LongArray longs = section.asLongs();
    sandbox.peer(joined -> longs.set(0, 42)).join();
    assertThat(SectionTest.copy(longs).get(0)).isEqualTo(42);
    byte[] reference = SectionTest.WIRE.encode(longs);
    section.close();
    assertFails(Status.NO_SUCH_SECTION, () -> SectionTest.WIRE.decode(reference));
  }

  @Test
  void staleReferenceDoesNotResolveToALaterGlobalSection() {
    SharedMemory section = app.createSharedMemory("g", 8, GLOBAL);
    byte[] reference = SectionTest.WIRE.encode(section);
    section.close();
    unrelated.createSharedMemory("g", 8, GLOBAL);
    assertFails(Status.NO_SUCH_SECTION, () -> SectionTest.WIRE.decode(reference));
  }
}
