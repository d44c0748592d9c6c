package dev.ppl;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JavadocTest {
  @Test
  void everyPublicMemberHasAComment(@TempDir Path out) {
    StringWriter log = new StringWriter();
    String[] arguments = {
      "-Xdoclint:missing",
      "-Xmaxwarns",
      "9999",
      "-quiet",
      "-d",
      out.toString(),
      "-cp",
      System.getProperty("java.class.path"),
    };
    List<String> command = new ArrayList<>(List.of(arguments));
    for (var file : Path.of("src/main/java/dev/ppl").toFile().listFiles(File::isFile)) {
      command.add(file.getPath());
    }
    PrintWriter writer = new PrintWriter(log, true);
    int status =
        ToolProvider.findFirst("javadoc")
            .orElseThrow()
            .run(writer, writer, command.toArray(String[]::new));
    assertThat(status).as(log.toString()).isZero();
    // Fields of serialized forms are no part of the API, and Java 17 wants a comment on each of a
    // record's.
    assertThat(log.toString().split("(?m)^(?=src/)"))
        .filteredOn(
            warning ->
                warning.contains("no comment")
                    && !warning.matches("(?s).*\\n *(private|(public )?record) .*"))
        .isEmpty();
  }
}
