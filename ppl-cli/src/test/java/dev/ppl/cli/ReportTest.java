package dev.ppl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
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

  private void waits(int participant, int thread, String name, double from, double to) {
    event("B", participant, thread, from).put("cat", "wait").put("name", name);
    event("E", participant, thread, to);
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
    int start = page.indexOf('>', page.indexOf("<script id=\"data\"")) + 1;
    JsonNode data =
        CliFixture.JSON.readTree(page.substring(start, page.indexOf("</script>", start)));
    int name = data.at("/lanes/0/tracks/0/spans/0/3").intValue();
    assertThat(data.get("texts").get(name).asText()).isEqualTo(Programs.AWKWARD);
  }
}
