package dev.ppl.core.application;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Event;
import dev.ppl.Mailbox;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ApplicationTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void exactlyOneOfSeveralRacingOpenersFormsIt() throws Exception {
    CyclicBarrier start = new CyclicBarrier(8);
    List<Call<Application>> openers = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      openers.add(
          Call.of(
              () -> {
                start.await();
                return sandbox.open();
              }));
    }
    List<Application> all = new ArrayList<>();
    for (Call<Application> opener : openers) {
      all.add(opener.result());
    }
    assertThat(all)
        .extracting(Application::index)
        .containsExactlyInAnyOrder(0, 1, 2, 3, 4, 5, 6, 7);
    assertThat(all).filteredOn(Application::created).hasSize(1);
    assertThat(all).extracting(app -> app.uniqueName("x")).containsOnly(all.get(0).uniqueName("x"));
  }

  @Test
  void formOnlyAndJoinOnlyAreObeyedAndLeaveNoFile() {
    assertFails(Status.NO_SUCH_APPLICATION, () -> sandbox.open(sandbox.options().joinOnly()));
    assertThat(sandbox.files()).isEmpty();
    sandbox.open(sandbox.options().formOnly());
    assertFails(Status.APPLICATION_EXISTS, () -> sandbox.open(sandbox.options().formOnly()));
    assertThat(sandbox.open(sandbox.options().joinOnly()).index()).isOne();
  }

  @Test
  void itOutlivesItsCreatorAndNeverReusesAnIndex() throws Exception {
    Application creator = sandbox.open();
    creator.createEvent("kept");
    Peer peer = sandbox.peer(joined -> Peer.awaitCue());
    creator.close();
    Application later = sandbox.open();
    assertThat(later.find("kept", Event.class)).isPresent();
    assertThat(later.participants()).extracting(Participant::index).containsExactly(1, 2);
    assertThat(later.indexToPid(1)).isEqualTo(peer.pid());
    assertThat(later.pidToIndex(peer.pid())).isOne();
    assertFails(Status.NO_SUCH_PARTICIPANT, () -> later.indexToPid(0));
    peer.cue();
    later.normalExit().await();
    assertFails(Status.NO_SUCH_PARTICIPANT, () -> later.pidToIndex(peer.pid()));
  }

  @Test
  void privateApplicationsAreApart() {
    ApplicationOptions options = ApplicationOptions.defaults().directory(sandbox.directory());
    Application first = sandbox.open(options);
    Application second = sandbox.open(options);
    first.createEvent("e");
    assertThat(second.find("e", Event.class)).isEmpty();
    assertThat(first.uniqueName("x")).startsWith("x").isNotEqualTo(second.uniqueName("x"));
  }

  @Test
  void theCreatorsLimitOnParticipantsHoldsAndCountsOnlyTheLiving() {
    sandbox.open(sandbox.options().maxParticipants(2));
    Application second = sandbox.open(sandbox.options().maxParticipants(1));
    assertFails(Status.LIMIT_EXCEEDED, () -> sandbox.open(sandbox.options().maxParticipants(9)))
        .hasMessageContaining("maxParticipants");
    second.close();
    assertThat(sandbox.open().index()).isEqualTo(2);
  }

  @Test
  void theLastToExitRemovesTheFilesWithoutClosing() throws Exception {
    sandbox.peer(joined -> joined.createMailbox("m", 64)).join();
    assertThat(sandbox.files()).isEmpty();
  }

  @Test
  void staticCallsAreClosedAfterTerminateUntilTheNextInitialize() throws Exception {
    ApplicationOptions options = sandbox.options();
    sandbox
        .peer(
            joined -> {
              assertThat(Ppl.initialize()).isSameAs(joined);
              assertThatIllegalArgumentException()
                  .isThrownBy(() -> Ppl.initialize(ApplicationOptions.named("other")));
              Ppl.terminate();
              assertFails(Status.CLOSED, Ppl::index);
              assertFails(Status.CLOSED, Ppl::checkSignals);
              assertThat(Ppl.initialize(options).created()).isTrue();
              assertThat(Ppl.index()).isZero();
            })
        .join();
  }

  @Test
  @Tag("slow")
  void killingAWholeApplicationTenTimesLeavesBoundedSpaceAndAnotherUntouched() throws Exception {
    Application live =
        sandbox.open(ApplicationOptions.named("../live").directory(sandbox.directory()));
    Mailbox kept = live.createMailbox("kept", 64);
    kept.send(new byte[3]);
    for (int i = 0; i < 10; i++) {
      Peer peer =
          sandbox.peer(
              joined -> {
                Peer.say(joined.createMailbox("m", 64).created());
                Peer.awaitCue();
              });
      peer.expect(true);
      peer.kill();
      assertThat(sandbox.files()).hasSize(4);
    }
    sandbox.open(ApplicationOptions.defaults().directory(sandbox.directory())).close();
    assertThat(sandbox.files()).hasSize(2);
    assertThat(kept.receive()).hasSize(3);
  }

  @Test
  void closingASecondParticipationOrCopyingTheDirectoryLeavesAParticipantAlive() throws Exception {
    Application app = sandbox.open();
    SpinLock lock = app.createSpinLock("l");
    lock.seize();
    sandbox.open().close();
    for (Path file : sandbox.files()) {
      Files.copy(file, sandbox.directory().resolve(file.getFileName()));
    }
    Peer peer =
        sandbox.peer(
            joined -> {
              ((ApplicationImpl) joined).recoverDead();
              Peer.say(lock.trySeize() + " " + joined.participants().size());
            });
    peer.expect("false 2");
    peer.join();
  }

  @Test
  void filesArePrivate() throws Exception {
    sandbox.open().createMailbox("m", 64);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(sandbox.folder())))
        .isEqualTo("rwx------");
    for (Path file : sandbox.files()) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
          .isEqualTo("rw-------");
    }
  }

  @Test
  void aFolderThatIsALinkOrThatOthersCanWriteIsRefused() throws Exception {
    Path elsewhere = Files.createDirectory(sandbox.directory().resolve("elsewhere"));
    Files.createSymbolicLink(sandbox.folder(), elsewhere);
    assertFails(Status.ACCESS_DENIED, sandbox::open);
    Files.delete(sandbox.folder());
    Files.setPosixFilePermissions(
        Files.createDirectory(sandbox.folder()), PosixFilePermissions.fromString("rwxrwxrwx"));
    assertFails(Status.ACCESS_DENIED, sandbox::open);
  }

  @Test
  void backEndsThatCannotMixSaySoAndLeaveEachOtherAlone() {
    Application app = sandbox.open();
    String other = Platforms.current().name().equals("native") ? "portable" : "native";
    assertFails(
            Status.INCOMPATIBLE_VERSION,
            () -> ApplicationImpl.open(Platforms.named(other), sandbox.options()))
        .hasMessageContaining("-Dppl.platform");
    assertThat(sandbox.open().uniqueName("x")).isEqualTo(app.uniqueName("x"));
  }

  @Test
  void aUniqueNameIsAlwaysShortEnoughToUse() {
    Application app = sandbox.open();
    Application other = sandbox.open(ApplicationOptions.defaults().directory(sandbox.directory()));
    List<String> names =
        List.of(
            "x".repeat(238),
            "x".repeat(239),
            "x".repeat(255),
            "x".repeat(254) + "y",
            "x" + "😀".repeat(63));
    for (String name : names) {
      assertThat(app.createBarrier(app.uniqueName(name), 1).created()).isTrue();
      assertThat(app.uniqueName(name))
          .startsWith(name.substring(0, 101))
          .isNotEqualTo(other.uniqueName(name));
    }
    assertThat(app.uniqueName(names.get(0))).startsWith(names.get(0));
  }

  @Test
  void aMissingDirectoryIsCreatedAndAFileInItsPlaceIsRefused() throws IOException {
    Path missing = sandbox.directory().resolve("not/yet");
    sandbox.open(sandbox.options().directory(missing)).close();
    assertThat(missing).isDirectory();

    Path file = Files.writeString(missing.resolve("file"), "kept");
    for (Path bad : List.of(file, file.resolve("below"))) {
      assertThatThrownBy(() -> sandbox.open(sandbox.options().directory(bad)))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContainingAll("ApplicationOptions.directory", bad.toString());
    }
    assertThat(file).hasContent("kept");
  }
}
