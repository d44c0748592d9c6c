package dev.ppl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  @TempDir Path directory;

  private final ObjectNode trace = CliFixture.JSON.createObjectNode().put("pplTrace", "0");
  private final ArrayNode events = trace.putArray("traceEvents");

  private ObjectNode event(String phase, int participant, int thread, double seconds) {
    ObjectNode event = events.addObject().put("ph", phase).put("ts", seconds * 1e6);
    return event.put("pid", participant).put("tid", thread);
  }

  private void join(int participant) {
    event("i", participant, 1, 0).put("cat", "join").putObject("args").put("pid", 70 + participant);
  }

  /** As the first release wrote a span. */
  private void waits(int participant, int thread, String name, double from, double to) {
    event("B", participant, thread, from).put("cat", "wait").put("name", name);
    event("E", participant, thread, to);
  }

  private ObjectNode span(String category, int participant, String name, double from, double to) {
    return event("X", participant, 1, from)
        .put("cat", category)
        .put("name", name)
        .put("dur", (to - from) * 1e6);
  }

  private static JsonNode dataOf(Path html) throws IOException {
    String page = Files.readString(html);
    int start = page.indexOf('>', page.indexOf("<script id=\"data\"")) + 1;
    return CliFixture.JSON.readTree(page.substring(start, page.indexOf("</script>", start)));
  }

  private Path write(double seconds) throws IOException {
    trace.putObject("otherData").put("end", seconds * 1e6).put("complete", true);
    return Files.writeString(directory.resolve("trace.json"), trace.toString());
  }

  private static String report(Path file) {
    return CliFixture.ppl("report", file).succeeded().replaceAll(" +", " ");
  }

  /** Ten seconds of work, of which two are serial, take four participants four seconds. */
  @Test
  void programThatIsOneFifthSerialIsBoundedAtFive() throws IOException {
    join(0);
    for (int participant = 1; participant < 4; participant++) {
      join(participant);
      waits(participant, 1, "start", 0, 2);
    }
    assertThat(report(write(4)))
        .contains(" 0 70 4.00 s 0 us 100.0% ", " 3 73 2.00 s 2.00 s 50.0% ")
        .contains(" 6.00 s 3 2.00 s start\n")
        .contains("efficiency 62.5%", "serial fraction 20.0%", "Amdahl's bound 5.0 times");
  }

  @Test
  void participantWaitsOnlyWhileAllItsThreadsDoAndNestedWaitCountsOnce() throws IOException {
    join(0);
    waits(0, 2, "background", 0, 10);
    event("B", 0, 1, 1).put("cat", "wait").put("name", "outer");
    waits(0, 1, "inner", 2, 3);
    event("E", 0, 1, 5);
    event("B", 0, 3, 4).put("cat", "task");
    event("E", 0, 3, 6);
    assertThat(report(write(10)))
        .contains(" 0 70 7.00 s 3.00 s 70.0% 1 0 ")
        .containsSubsequence("10.00 s background", "4.00 s outer")
        .doesNotContain("inner", "Amdahl");
  }

  @Test
  void traceThatIsCutAnywhereIsReadThatFarOrRefusedInOneLine() throws IOException {
    join(0);
    waits(0, 1, "start", 1, 2);
    Path file = write(4);
    String whole = Files.readString(file);
    for (int length = 0; length < whole.length(); length += 7) {
      Files.writeString(file, whole.substring(0, length));
      if (length > whole.indexOf("}}") + 1) {
        assertThat(report(file)).contains("cut short", "\n 0 70 ");
      } else {
        CliFixture.ppl("report", file).failed(1, "is not a PPL trace");
      }
    }
  }

  @Test
  void fileThatIsNoTraceGetsOneLine() throws IOException {
    Path file = directory.resolve("other");
    CliFixture.ppl("report", file).failed(1, "no such file");
    CliFixture.ppl("report", directory).failed(1, "it is a folder");
    CliFixture.ppl("report").failed(2, "TRACE");
    for (String text :
        List.of("hello", "[1]", "{\"traceEvents\":[1]}", "\0\0\0\1\177\177\177\177")) {
      CliFixture.ppl("report", Files.writeString(file, text)).failed(1, "is not a PPL trace");
    }
  }

  @Test
  void pageHoldsNamesAsDataAndNeverReplacesTheTrace() throws IOException {
    join(0);
    waits(0, 1, Programs.AWKWARD, 1, 2);
    Path file = write(4);
    CliFixture.ppl("report", file, "--html", file).failed(1, "the trace itself");
    Path html = directory.resolve("page.html");
    CliFixture.ppl("report", file, "--html", html).succeeded();

    String page = Files.readString(html);
    assertThat(page).doesNotContain("<img", "http:", "https:", "innerHTML");
    JsonNode data = dataOf(html);
    int name = data.at("/lanes/0/tracks/0/spans/0/3").intValue();
    assertThat(data.get("texts").get(name).asText())
        .isEqualTo(Programs.AWKWARD.replace("\033", "\\u001b").replace("\n", "\\u000a"));
  }

  @Test
  void pageEscapesControlAndDirectionCharactersWhereverANameStands() throws IOException {
    String name = "a\u202eb\007";
    join(0);
    event("M", 0, 1, 0).put("name", "thread_name").putObject("args").put("name", name);
    event("i", 0, 1, 1).put("cat", "trigger").put("name", name);
    span("task", 0, name, 1, 2);
    span("wait", 0, name, 2, 3);
    event("i", 0, 1, 4).put("cat", "exit").putObject("args").put("cause", name);
    trace.putObject("otherData").put("application", name);
    Path html = directory.resolve("page.html");

    CliFixture.ppl(
            "report",
            Files.writeString(directory.resolve("trace.json"), trace.toString()),
            "--html",
            html)
        .succeeded();

    assertThat(dataOf(html).toString())
        .contains("a\\\\u202eb\\\\u0007")
        .doesNotContain("\u202e", "b\\u0007");
  }

  @Test
  void tasksAreSummedByOriginAndAnIdleWorkerWaitsWithoutBeingRanked() throws IOException {
    join(0);
    span("task", 0, "A.f(A.java:1)", 0, 1);
    span("idle", 0, "idle", 1, 5);
    span("task", 0, "A.f(A.java:2)", 6, 6.5).putObject("args").put("withinWait", true);
    span("wait", 0, "lock", 5.5, 7.5);
    span("task", 0, "A.f(A.java:1)", 5, 8);

    assertThat(report(write(8)))
        .contains(" 0 70 2.50 s 5.50 s ")
        .contains(
            " 4.00 s 2 2.00 s 3.00 s task A.f(A.java:1)\n 500.0 ms 1 500.0 ms 500.0 ms task A.f(A.java:2)\n")
        .contains(" 2.00 s 1 2.00 s lock\n")
        .doesNotContain("idle");
  }

  /** These 400,000 spans would take more than the heap as objects. */
  @Test
  @Tag("slow")
  void largeTraceIsSummedExactlyAndDrawnInASmallHeap() throws Exception {
    Path file = directory.resolve("large.json");
    Path html = directory.resolve("page.html");
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write(
          "{\"pplTrace\":\"0\",\"traceEvents\":[{\"ph\":\"i\",\"cat\":\"join\",\"pid\":0,\"tid\":1,\"ts\":0}");
      for (int round = 0; round < 200_000; round++) {
        String span = ",{\"ph\":\"X\",\"pid\":0,\"tid\":1,\"name\":\"n\",\"ts\":";
        out.write(span + 40 * round + ",\"dur\":10,\"cat\":\"wait\"}");
        out.write(
            span
                + (40 * round + 10)
                + ",\"dur\":30,\"cat\":\"chunk\",\"args\":{\"first\":"
                + round
                + "}}");
      }
      out.write("]}");
    }

    Process ppl =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx32m",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "report",
                file.toString(),
                "--html",
                html.toString())
            .redirectErrorStream(true)
            .start();

    assertThat(String.join("\n", ppl.inputReader().lines().toList()).replaceAll(" +", " "))
        .contains(" 6.00 s 2.00 s 75.0% 0 200000 ", " 6.00 s 200000 30 us 30 us chunk n");
    assertThat(ppl.waitFor()).isZero();
    JsonNode bars = dataOf(html).at("/lanes/0/tracks/0/spans");
    double waiting = 0;
    for (JsonNode bar : bars) {
      waiting +=
          bar.get(2).asText().equals("WAIT") ? bar.get(1).asDouble() - bar.get(0).asDouble() : 0;
    }
    assertThat(bars.size()).isBetween(1000, 50_000);
    assertThat(waiting).isEqualTo(2e6);
  }
}
