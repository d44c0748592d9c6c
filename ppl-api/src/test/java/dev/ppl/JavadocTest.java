package dev.ppl;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JavadocTest {
  private static final Path PACKAGE = Path.of("src/main/java/dev/ppl");

  /** A method's comment, its name, and its parameters. */
  private static final Pattern METHOD =
      Pattern.compile("(?s)\n  /\\*\\*((?:(?!\\*/).)*)\\*/[^;{(]*?(\\w+)\\(([^)]*)\\)");

  @TempDir Path out;

  @Test
  void everyPublicMemberHasACommentThatGivesItsCheckedExceptions() throws IOException {
    assertThat(missing(sources())).isEmpty();
  }

  @Test
  void aMissingCommentOrExceptionIsReportedButAMissingParameterIsNot() throws IOException {
    String source =
        """
        /** A type. */
        public interface Sample {
          void bare();

          /** Waits. */
          int await(int rounds) throws InterruptedException;
        }
        """;
    assertThat(missing(List.of(Files.writeString(out.resolve("Sample.java"), source))))
        .satisfiesExactlyInAnyOrder(
            warning -> assertThat(warning).contains("no comment", "bare"),
            warning -> assertThat(warning).contains("no @throws", "await"));
  }

  @Test
  void everyStatusInACommentIsALink() throws IOException {
    String names = Arrays.stream(Status.values()).map(Enum::name).collect(Collectors.joining("|"));
    Pattern unlinked = Pattern.compile("\\{@code[\\s*]+(" + names + ")}");
    for (Path source : sources()) {
      assertThat(unlinked.matcher(Files.readString(source)).results().map(found -> found.group(1)))
          .as("statuses in %s that should be {@link Status#...}", source)
          .isEmpty();
    }
  }

  /** An editor shows only the shortcut's own comment, so that repeats the method's. */
  @Test
  void everyShortcutHasTheFirstParagraphAndTheTagsOfItsMethod() throws IOException {
    Map<String, String> methods = summaries("Application.java");
    Map<String, String> shortcuts = summaries("Ppl.java");
    methods.keySet().removeAll(List.of("name()", "created()", "close()"));
    assertThat(methods).containsKey("spawn(int copies)");
    assertThat(shortcuts).containsAllEntriesOf(methods);
  }

  /** Returns each method's first paragraph and its tags other than {@code see}, by signature. */
  private static Map<String, String> summaries(String file) throws IOException {
    Map<String, String> summaries = new HashMap<>();
    for (var method : METHOD.matcher(Files.readString(PACKAGE.resolve(file))).results().toList()) {
      String[] parts = method.group(1).replaceAll("(?m)^ *\\* ?", "").split("(?m)^(?=@)", -1);
      parts[0] = parts[0].split("\n\n", 2)[0];
      String summary =
          Arrays.stream(parts)
              .filter(part -> !part.startsWith("@see"))
              .collect(Collectors.joining(" "));
      summaries.put(method.group(2) + "(" + oneLine(method.group(3)) + ")", oneLine(summary));
    }
    return summaries;
  }

  private static String oneLine(String text) {
    return text.strip().replaceAll("\\s+", " ");
  }

  /**
   * Returns doclint's warnings of what is missing, apart from those that would only have a tag
   * repeat a name.
   */
  private List<String> missing(List<Path> sources) {
    List<String> command =
        new ArrayList<>(List.of("-Xdoclint:all", "-Xmaxwarns", "9999", "-quiet"));
    command.addAll(List.of("-d", out.toString(), "-cp", System.getProperty("java.class.path")));
    sources.forEach(source -> command.add(source.toString()));
    StringWriter log = new StringWriter();
    PrintWriter writer = new PrintWriter(log, true);
    int status =
        ToolProvider.findFirst("javadoc")
            .orElseThrow()
            .run(writer, writer, command.toArray(String[]::new));
    assertThat(status).as(log.toString()).isZero();
    return Arrays.stream(log.toString().split("(?m)^(?=\\S.*\\.java:\\d+: )", -1))
        .filter(warning -> warning.contains(": warning: "))
        .filter(warning -> !warning.contains("no @param") && !warning.contains("no @return"))
        // Fields of serialized forms are no part of the API, and Java 17 wants a comment on each of
        // a record's.
        .filter(warning -> !warning.matches("(?s).*\\n *(private|(public )?record) .*"))
        .toList();
  }

  private static List<Path> sources() throws IOException {
    try (Stream<Path> files = Files.list(PACKAGE)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }
}
