package dev.ppl.core.process;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.core.inspect.Inspector;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.testing.Await;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.SharedFile;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/** What differs on Windows. {@code .ci/windows} runs this under the rules that it imposes. */
@Tag("slow")
@EnabledIfEnvironmentVariable(named = "PPL_TEST_WINDOWS_RULES", matches = ".*")
class WindowsRulesTest extends JvmFixtureTest {
  @Test
  void theRulesAreInForce() throws Exception {
    Process process = fixture.start("a section hook ( say goodbye ) sleep");
    fixture.ready("a");

    assertThat(ProcessHandle.current().info().arguments()).isEmpty();
    assertThat(fixture.filesOnDisk()).hasSize(2).noneMatch(file -> file.toFile().delete());
    process.destroy();
    process.waitFor();
    assertThat(fixture.lines()).doesNotContain("a goodbye");
  }

  @Test
  void aCopyGetsExactlyItsParentsArguments() throws Exception {
    List<String> arguments = List.of("two  words", "", "C:\\A B\\", "\\\"", "3");

    assertThat(fixture.start(recorder(arguments)).waitFor()).isZero();

    assertThat(LaunchRecorder.read(folder, 1).arguments()).isEqualTo(arguments);
    assertThat(fixture.lines()).noneMatch(line -> line.contains("WARN"));
  }

  @Test
  void ifNothingShowsTheCommandLineTheArgumentsAreSplitAtSpacesWithAWarning() throws Exception {
    ProcessBuilder builder = recorder(List.of("one", "two"));
    builder.environment().remove("PPL_TEST_WINDOWS_RULES");

    assertThat(fixture.start(builder).waitFor()).isZero();

    assertThat(LaunchRecorder.read(folder, 1).arguments()).containsExactly("one", "two");
    assertThat(fixture.lines()).anyMatch(line -> line.contains("split at each space"));
  }

  @Test
  void argumentsThatTheLauncherMayHaveExpandedAreAskedFor() throws Exception {
    fixture.start("a say *.txt spawn-self");
    assertThat(fixture.awaitLine("a failed SPAWN_FAILED")).contains("SpawnOptions.args");
  }

  @Test
  void aStoppedChildAStrangerAndTheChildOfAnExitingParentRunTheirHooks() throws Exception {
    Application app = openApplication();
    Participant child = fixture.spawn(app, "a hook ( say goodbye ) sleep");
    fixture.ready("a");
    fixture.start("b join shared-app hook ( say goodbye ) sleep");
    int stranger = app.pidToIndex(fixture.ready("b"));
    Process parent = fixture.start("c spawn ( d hook ( say goodbye ) sleep ) await go");
    fixture.ready("d");
    fixture.cue("go");

    app.stop(child.index());
    app.stop(stranger);
    parent.waitFor();

    assertThat(child.waitFor().cause()).isEqualTo(Exit.Cause.STOPPED);
    assertThat(fixture.lines()).contains("a goodbye", "b goodbye", "d goodbye");
  }

  @Test
  void aNameIsFormedAnewWhileItsOldFilesAreStillMapped() throws Exception {
    List<Object> mapped = new ArrayList<>();
    for (int round = 0; round < 3; round++) {
      Application first = openApplication();
      SharedMemory section = first.createSharedMemory("s", 8);
      mapped.addAll(List.of(first, section));
      assertThat(first.created()).isTrue();
      assertThat(section.getLong(0)).isZero();
      section.setLong(0, 7);

      Application second = fixture.open(ApplicationOptions.named("shared-app").joinOnly());
      assertThat(second.createSharedMemory("s", 0).getLong(0)).isEqualTo(7);
      assertFails(
          Status.APPLICATION_EXISTS,
          () -> fixture.open(ApplicationOptions.named("shared-app").formOnly()));
      Inspector inspector = new Inspector(fixture.shared());
      assertThat(inspector.snapshot(inspector.find("shared-app")).participants()).hasSize(2);
      first.close();
      second.close();
      assertFails(
          Status.NO_SUCH_APPLICATION,
          () -> fixture.open(ApplicationOptions.named("shared-app").joinOnly()));
    }
    assertThat(fixture.filesOnDisk()).hasSameSizeAs(mapped);
  }

  @Test
  void aSubstituteIsStillJoinedOnceTheUsualFileIsGone() throws Exception {
    Process old = fixture.start("a join shared-app terminate sleep");
    fixture.ready("a");
    Application app = openApplication();
    assertThat(fixture.filesOnDisk()).hasSize(2);
    old.destroyForcibly().waitFor();

    assertThat(fixture.open(ApplicationOptions.named("shared-app").joinOnly()).uniqueName("x"))
        .isEqualTo(app.uniqueName("x"));
    assertThat(openApplication().uniqueName("x")).isEqualTo(app.uniqueName("x"));
    assertThat(fixture.filesOnDisk()).hasSize(1);
  }

  @Test
  void ofThoseWhoOpenANameAtOnceOneFormsIt() throws Exception {
    ApplicationOptions options = ApplicationOptions.named("race").directory(fixture.shared());
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      for (int round = 0; round < 5; round++) {
        List<Application> opened = new ArrayList<>();
        for (Future<Application> one :
            threads.invokeAll(
                Collections.<Callable<Application>>nCopies(4, () -> Ppl.open(options)))) {
          opened.add(one.get());
        }
        assertThat(opened).filteredOn(Application::created).hasSize(1);
        opened.forEach(Application::close);
      }
    } finally {
      threads.shutdown();
    }
  }

  @Test
  void nobodyJoinsAnApplicationWhoseLastProcessIsPastItsHooks() throws Exception {
    fixture.start("a join shared-app section after-exit ( await go )");
    fixture.ready("a");

    assertThat(openApplication().created()).isTrue();
  }

  @Test
  void theNextApplicationRemovesWhatAnExitHadToLeaveAndReusesTheTracesName() throws Exception {
    assertThat(fixture.start("a trace section").waitFor()).isZero();
    List<Path> left = fixture.filesOnDisk();
    assertThat(left).hasSize(3);
    assertThat(Files.readString(folder.resolve("trace.json"))).contains("\"complete\":true");

    assertThat(fixture.start("b trace index").waitFor()).isZero();

    assertThat(fixture.filesOnDisk()).doesNotContainAnyElementsOf(left);
    assertThat(fixture.lines()).noneMatch(line -> line.contains("WARN"));
  }

  @Test
  void aClosedSectionsFileGoesOnceItHasBeenUnmapped() throws Exception {
    Application app = openApplication();
    app.createSharedMemory("s", 8).close();
    app.createEvent("next"); // A thread refers to the subject of its last call.

    Await.until(
        () -> {
          System.gc();
          return fixture.filesOnDisk().size() == 1;
        });
    assertThat(fixture.filesOnDisk()).singleElement().matches(FileNames::isControl);
  }

  @Test
  void aFileIsToldFromTheOneThatTookItsName() throws Exception {
    Path path = folder.resolve("file");
    try (SharedFile old = Platforms.current().open(path, Platform.Access.CREATE)) {
      assertThat(old.tryLockAdmission() && old.isStillNamed()).isTrue();
      Files.delete(path);
      assertThat(old.isStillNamed()).isFalse();
      try (SharedFile next = Platforms.current().open(path, Platform.Access.CREATE)) {
        assertThat(old.isStillNamed()).isFalse();
        assertThat(next.tryLockAdmission() && next.isStillNamed()).isTrue();
      }
    }
  }

  private ProcessBuilder recorder(List<String> arguments) {
    List<String> command =
        fixture.java("-cp", JvmFixture.CLASS_PATH, LaunchRecorder.class.getName());
    command.addAll(arguments);
    return new ProcessBuilder(command).redirectInput(new File("/dev/null"));
  }
}
