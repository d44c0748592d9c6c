package dev.ppl.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class ExamplesTest {
  @TempDir Path scratch;

  @AfterEach
  void noFileIsLeft() throws IOException {
    assertThat(ExampleProcess.libraryFiles(scratch)).isEmpty();
  }

  @Test
  void squaresPrintsFourteenAndNothingElse() throws Exception {
    try (ExampleProcess run =
        new ExampleProcess(scratch, ExampleProcess.java(scratch, Squares.class))) {
      assertThat(run.succeeds()).isEqualTo("14\n");
    }
  }

  @Test
  void defaultExampleGetsThePublishedAnswerForClassW() throws Exception {
    assertThat(demo("--rounds", "1", "--processes", "2"))
        .startsWith("NAS EP class W on 2 JVMs\n")
        .containsPattern("accepted +26,354,769 +26,354,769\n")
        .containsPattern("sum of X +-2.86331973\\d+e\\+03 +-2.863319731645753e\\+03\n")
        .containsPattern("sum of Y +-6.32005367\\d+e\\+03 +-6.320053679109499e\\+03\n")
        .containsPattern("speed-up [\\d.]+, efficiency \\d+%");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ep --rounds 10000", "heat --sweeps 2000000000"})
  void workersDeathEndsTheDemoWithAnErrorAndStopsTheOthers(String command) throws Exception {
    try (ExampleProcess run = ExampleProcess.demo(scratch, words(command + " --processes 3"))) {
      List<ProcessHandle> workers = run.childrenOnceItPrints();
      assertThat(workers).hasSize(2);
      workers.get(0).destroyForcibly();

      assertThat(run.failsWith(1))
          .matches("demo: worker \\d \\(pid " + workers.get(0).pid() + "\\) died: KILLED\n");
      assertThat(run.output()).doesNotContain("verified");
      // Unlike isAlive, this does not count a zombie that init has yet to reap.
      assertThat(workers).noneMatch(worker -> worker.info().command().isPresent());
    }
  }

  @Test
  void poolGetsThePublishedAnswerThoughAWorkerIsKilledAndDrawsNoBarInAFile() throws Exception {
    assertThat(demo(words("ep-pool --class S --kill --processes 2")))
        .containsPattern("worker \\d \\(pid \\d+\\) was KILLED midway\n")
        .containsPattern("accepted +13,176,389 +13,176,389\n")
        .endsWith("verified against NASA's published answer\n")
        .doesNotContain("\r", "#");
  }

  @Test
  void teamGetsThePublishedEigenvalueOrNamesItsDeadMember() throws Exception {
    assertThat(demo(words("cg --class S --rounds 1 --processes 3")))
        .containsPattern("computed +8.597177507864\\d")
        .contains("verified against NASA's published answer\n")
        .containsPattern("3 JVMs [\\d.]+ s, 3 threads [\\d.]+ s");
    try (ExampleProcess run =
        ExampleProcess.demo(scratch, words("cg --class S --rounds 10000 --processes 2"))) {
      run.childrenOnceItPrints().get(0).destroyForcibly();
      assertThat(run.failsWith(1))
          .contains("demo: team \"cg\" is broken: rank 1 (participant 1) has died");
    }
  }

  @Test
  void matrixProductComputesEachRowOnce() throws Exception {
    String output = demo(words("matrix --size 203 --processes 2"));
    assertThat(sum("computed (\\d+) rows", output)).isEqualTo(203);
    assertThat(output).endsWith("verified against the closed form of every entry\n");
  }

  @Test
  void heatSettlesAtAQuarterOfTheHotEdgeInTheCentre() throws Exception {
    assertThat(demo(words("heat --size 21 --sweeps 2001 --processes 3")))
        .contains("the centre is at 25.000000 degrees\n")
        .endsWith("verified against a serial run, bit for bit\n");
  }

  @Test
  void parentPassesTheBarrierThatItsChildNeverReached() throws Exception {
    assertThat(demo("rescue").lines())
        .containsExactly(
            "child: dying before the barrier",
            "parent: child 1 FAILED; not waiting",
            "parent: past the barrier, whose quorum is 1");
  }

  @Test
  void servicesStartedOnTheirOwnKeepTheirCacheAndALeaderThroughEachOthersKill() throws Exception {
    try (ExampleProcess second = replaceLeader(ExampleProcess.demo(scratch, "cache"), "30")) {
      assertThat(second.output()).contains("service 1: leading, in place of a leader that died");
      try (ExampleProcess third = replaceLeader(second, "2")) {
        assertThat(third.succeeds())
            .containsPattern("with [1-9]\\d* entries cached")
            .contains("service 1 is gone: KILLED", "in place of a leader that died", "answered");
      }
    }
  }

  /** Starts a service beside one that leads, kills that one, and returns once the new one leads. */
  private ExampleProcess replaceLeader(ExampleProcess leader, String seconds) throws Exception {
    ExampleProcess next;
    try (leader) {
      leader.awaitOutput("leading");
      next = ExampleProcess.demo(scratch, "cache", "--seconds", seconds);
      next.awaitOutput("joined");
      assertThat(next.output()).doesNotContain("leading");
    }
    next.awaitOutput("leading");
    return next;
  }

  @Test
  void childThatFindsTheSecretEndsTheWholeSearch() throws Exception {
    assertThat(demo(words("search --secret 20001 --processes 2")))
        .startsWith("found 20001\n")
        .contains("JVM 0 was called off", "JVM 1 was called off");
  }

  @Test
  void queueIsDrainedOfItemsThatInsertMoreItems() throws Exception {
    String output = demo(words("queens --size 8 --processes 2"));
    assertThat(output).startsWith("8 queens: 92 solutions\n");
    assertThat(sum("worked on (\\d+) items", output)).isEqualTo(1 + 8 + 42 + 140);
  }

  @Test
  void functionThatIsNotThreadSafeIsRightOnAnActorAndOnAPool() throws Exception {
    assertThat(demo(words("native --processes 2")))
        .contains("2 threads and an actor: 0 wrong\n", "2 JVMs: 0 wrong\n");
  }

  @Test
  void aFileThatCrashesItsWorkerCostsOnlyThatFile() throws Exception {
    assertThat(demo(words("files --files 200 --processes 2")))
        .containsPattern("^100.doc: worker \\d .* native crash: SIGSEGV in C \\[")
        .endsWith(
            "\nread the titles of 199 of 200 files\nverified against the titles that were written\n")
        .hasLineCount(3);
  }

  @Test
  void pipelineCountsAFileLargerThanItsMailboxes() throws Exception {
    Path file = scratch.resolve("a text.txt");
    Files.writeString(file, "Don’t stop; don't. Café, CAFE\u0301 and 'café'!\r\n".repeat(30_000));
    assertThat(demo("words", file.toString(), "--top=3").lines().map(String::strip))
        .containsExactly(
            "210,000 words, 4 different", "90,000  café", "60,000  don't", "30,000  and");
  }

  @Test
  void pipelineEndsWithAnErrorAtBytesThatAreNotText() throws Exception {
    Path file = Files.write(scratch.resolve("latin"), new byte[] {'a', '\n', (byte) 0xe9, '\n'});
    try (ExampleProcess run = ExampleProcess.demo(scratch, "words", file.toString())) {
      assertThat(run.failsWith(1)).matches("demo: line 2 of .*latin is not UTF-8 text.*\n");
      assertThat(run.output()).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "nonesuch, 2, no example \"nonesuch\"",
    "ep --class Z, 2, --class is \"Z\"",
    "heat --size 2, 2, from 3 to 4000",
    "matrix --size, 2, --size needs a value",
    "squares 4, 2, unexpected argument \"4\"",
    "words, 2, name the file",
    "words absent, 1, absent (No such file"
  })
  void badArgumentsGetOneLineThatNamesThem(String command, int status, String message)
      throws Exception {
    try (ExampleProcess run = ExampleProcess.demo(scratch, words(command))) {
      assertThat(run.failsWith(status)).contains(message).hasLineCount(1);
      assertThat(run.output()).isEmpty();
    }
  }

  @Test
  void scriptBuildsSilentlyAndRunsFromAnotherDirectory() throws Exception {
    try (ExampleProcess run =
        new ExampleProcess(
            scratch, List.of(ExampleProcess.ROOT.resolve("demo").toString(), "--help"))) {
      assertThat(run.succeeds()).startsWith("Usage: ./demo");
    }
  }

  private String demo(String... args) throws Exception {
    try (ExampleProcess run = ExampleProcess.demo(scratch, args)) {
      return run.succeeds();
    }
  }

  private static String[] words(String command) {
    return command.split(" ", -1);
  }

  private static int sum(String number, String output) {
    return Pattern.compile(number)
        .matcher(output)
        .results()
        .mapToInt(found -> Integer.parseInt(found.group(1)))
        .sum();
  }
}
