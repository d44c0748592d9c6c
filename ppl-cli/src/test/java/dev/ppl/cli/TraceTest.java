package dev.ppl.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TraceTest {
  private static final String CHILD_WAITS = "1 X wait event \"never\"";

  private CliFixture fixture;
  private Path file;
  private String traced;

  @BeforeEach
  void begin(@TempDir Path directory) {
    fixture = new CliFixture(directory);
    file = directory.resolve("trace.json");
    traced = "-Dppl.trace=" + file;
  }

  @AfterEach
  void end() {
    fixture.close();
  }

  private JsonNode trace() throws IOException {
    return CliFixture.JSON.readTree(file.toFile());
  }

  private static String describe(JsonNode event) {
    return String.join(
            " ",
            event.get("pid").asText(),
            event.get("ph").asText(),
            event.path("cat").asText(),
            event.path("name").asText())
        .strip();
  }

  private List<String> events() throws IOException {
    List<String> events = new ArrayList<>();
    trace().path("traceEvents").forEach(event -> events.add(describe(event)));
    return events;
  }

  private JsonNode event(String description) throws IOException {
    assertThat(events()).contains(description);
    return trace().get("traceEvents").get(events().indexOf(description));
  }

  private static double endOf(JsonNode span) {
    return span.get("ts").asDouble() + span.get("dur").asDouble();
  }

  private void awaitEvent(String description) throws Exception {
    fixture.await(
        () -> {
          try {
            return Files.exists(file) && events().contains(description);
          } catch (JsonProcessingException readDuringAWrite) {
            return false;
          }
        });
  }

  private void assertCompleteAndNothingLeft() throws IOException {
    assertThat(trace().at("/otherData/complete").asBoolean()).isTrue();
    assertThat(trace().get("traceEvents"))
        .allMatch(event -> event.has("name"))
        .allMatch(event -> event.has("dur") == event.get("ph").asText().equals("X"));
    assertThat(fixture.files()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "portable"})
  @Tag("slow")
  void joinerByNameIsTracedOnTheSameClock(String backEnd) throws Exception {
    String waits = "0 X wait event \"" + Programs.AWKWARD + "\"";
    Process waiter = fixture.start("wait", traced, "-Dppl.platform=" + backEnd);
    awaitEvent(waits);
    Process visitor = fixture.start("visit", "-Dppl.platform=" + backEnd);
    fixture.finish(visitor);
    fixture.finish(waiter);

    assertCompleteAndNothingLeft();
    assertThat(event("1 i join join").at("/args/pid").asLong()).isEqualTo(visitor.pid());
    JsonNode trigger = event("1 i trigger event \"" + Programs.AWKWARD + "\"");
    assertThat(trigger.at("/args/parameter").asLong()).isEqualTo(42);
    assertThat(trigger.get("ts").asDouble())
        .isStrictlyBetween(event(waits).get("ts").asDouble(), endOf(event(waits)));
    assertThat(CliFixture.ppl("report", file).succeeded())
        .contains("event \"a\\u001b[2J")
        .doesNotContain("\033", "warning");
  }

  @Test
  void killedChildKeepsItsEventsAndItsWaitEndsAtItsExit() throws Exception {
    Process parent = fixture.start("family", traced);
    awaitEvent(CHILD_WAITS);
    CliFixture.signal("KILL", event("0 i spawn spawn").at("/args/pid").asLong());
    fixture.finish(parent);

    assertCompleteAndNothingLeft();
    assertThat(events()).contains("1 i trigger event \"hello\"", "0 X wait spawn");
    assertThat(event(CHILD_WAITS).get("tid")).isNotEqualTo(event("0 i join join").get("tid"));
    assertThat(event(CHILD_WAITS).at("/args/unfinished").asBoolean()).isTrue();
    assertThat(endOf(event(CHILD_WAITS)))
        .isCloseTo(event("1 i exit exit").get("ts").asDouble(), within(0.0001));
    assertThat(CliFixture.ppl("report", file).succeeded()).contains("killed, status 137");
  }

  @Test
  @Tag("slow")
  void survivorCompletesTheTraceOfAKilledFirstProcess() throws Exception {
    Process first = fixture.start("wait", traced);
    awaitEvent("0 i join join");
    Process survivor = fixture.start("wait");
    awaitEvent("1 i join join");
    first.destroyForcibly();
    awaitEvent("0 i exit exit");
    fixture.finish(fixture.start("visit"));
    fixture.finish(survivor);

    assertCompleteAndNothingLeft();
    assertThat(event("0 i exit exit").at("/args/cause").asText()).isEqualTo("KILLED");
    assertThat(events()).contains("2 i join join", "1 i shutdown shutdown");
  }

  @Test
  @Tag("slow")
  void afterAllAreKilledCleanCompletesTheTraceEvenIfAWriteWasTorn() throws Exception {
    Process parent = fixture.start("family", traced);
    awaitEvent(CHILD_WAITS);
    fixture.killAll(parent);
    assertThat(CliFixture.ppl("report", file).succeeded()).contains("warning:", "event \"never\"");

    String text = Files.readString(file);
    Files.writeString(file, text.substring(0, text.length() - 20) + "{\"ph\"".repeat(200));
    fixture.inspect("clean").succeeded();
    assertCompleteAndNothingLeft();
    assertThat(events()).containsOnlyOnce(CHILD_WAITS, "0 i join join");
  }

  @Test
  @Tag("slow")
  void cleanLeavesAloneAFileThatHasReplacedTheTrace() throws Exception {
    Process waiter = fixture.start("wait", traced);
    awaitEvent("0 i join join");
    fixture.killAll(waiter);
    String notes = "notes ".repeat(1000);
    Files.writeString(file, notes);
    fixture.inspect("clean").succeeded();
    assertThat(file).hasContent(notes);
    assertThat(fixture.files()).isEmpty();
  }

  @Test
  @Tag("slow")
  void poolRecordsItsWorkByWhereItWasWrittenAndItsIdleWorkersAsNoCostlyWait() throws Exception {
    fixture.finish(fixture.start("pool", traced));

    assertCompleteAndNothingLeft();
    assertThat(trace().findValuesAsText("first")).containsExactlyInAnyOrder("0", "10", "20", "30");
    assertThat(events())
        .anyMatch(event -> event.matches("[12] X idle idle"))
        .noneMatch(event -> event.matches("0 X (task|chunk|batch) .*"));
    String report =
        CliFixture.ppl("report", file)
            .succeeded()
            .replaceAll(" +[0-9.]+ [mu]?s\\b| +", " ")
            .replaceAll(" +", " ");
    assertThat(report)
        .contains("\n 1 task " + Programs.frame("pool", "() -> 1).get()") + "\n")
        .contains("\n 2 task " + Programs.frame("pool", "() -> 2).get()") + "\n")
        .contains("\n 4 chunk " + Programs.frame("pool", "index -> index") + "\n")
        .contains(" batch " + Programs.frame("pool", "item -> item") + "\n")
        .contains(" tasks\n")
        .doesNotContain("idle");
  }

  @Test
  @Tag("slow")
  void fullTraceCountsWhatItDropsAndSaysSo() throws Exception {
    fixture.finish(fixture.start("flood", traced, "-Dppl.trace.limit=10"));
    assertCompleteAndNothingLeft();
    long kept = events().stream().filter(event -> event.contains("trigger")).count();
    assertThat(kept).isBetween(1L, 10L);
    assertThat(trace().at("/otherData/dropped").asLong()).isEqualTo(100 - kept);
    assertThat(events()).contains("0 i shutdown shutdown");
    assertThat(fixture.log()).contains("lacks " + (100 - kept) + " events");
    assertThat(CliFixture.ppl("report", file).succeeded())
        .contains(100 - kept + " events were dropped");
  }

  @Test
  @Tag("slow")
  void secondApplicationGetsAFileOfItsOwnAndAnEarlierTraceIsReplaced() throws Exception {
    Files.writeString(file, "{\"pplTrace\":\"0123456789abcdef\"" + " stale".repeat(10_000));
    fixture.finish(fixture.start("several", traced));
    assertCompleteAndNothingLeft();
    assertThat(file).content().contains("ours").doesNotContain("theirs", "stale");
    try (Stream<Path> all = Files.list(fixture.directory)) {
      assertThat(all.filter(other -> other.toString().startsWith(file + ".")))
          .singleElement()
          .satisfies(other -> assertThat(other).content().contains("theirs"));
    }
  }

  @Test
  void badSettingIsRefusedAndNothingIsLostOrLeft() throws Exception {
    Files.writeString(file, "precious");
    assertThat(fixture.start("flood", traced).waitFor()).isOne();
    assertThat(fixture.start("flood", traced, "-Dppl.trace.limit=lots").waitFor()).isOne();
    assertThat(fixture.log()).contains("exists and is not a trace", "ppl.trace.limit is \"lots\"");
    assertThat(file).hasContent("precious");
    assertThat(fixture.files()).isEmpty();
  }

  @Test
  void untracedProgramLoadsNoClassOfTheTracer() throws Exception {
    fixture.finish(fixture.start("several", "-verbose:class"));
    assertThat(fixture.log())
        .contains("dev.ppl.core.wait.Wait ")
        .doesNotContain("dev.ppl.core.trace.", "application.Tracing");
  }
}
