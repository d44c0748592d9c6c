package dev.ppl.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles the examples in the public Javadoc, each as the body of a method. */
@Tag("slow")
class JavadocExamplesTest {
  private static final List<String> PACKAGES =
      List.of("ppl-api/src/main/java/dev/ppl", "ppl-core/src/main/java/dev/ppl/chronicle");

  private static final Pattern EXAMPLE = Pattern.compile("(?s)<pre>\\{@code\n(.*?)}</pre>");
  private static final Pattern PUBLIC_TYPE = Pattern.compile("(?m)^public ");

  /** All that an example may use without declaring it. */
  private static final String TEMPLATE =
      """
      import dev.ppl.*;
      import dev.ppl.chronicle.*;
      import java.nio.*;
      import java.nio.file.*;
      import java.security.MessageDigest;
      import java.time.*;
      import java.util.*;
      import java.util.concurrent.*;
      import java.util.concurrent.locks.*;
      import java.util.stream.*;
      import net.openhft.chronicle.bytes.Bytes;

      class %s {
        static ProcessPool pool;
        static class Solver {}
        static void compute() {}
        static void repair() {}
        static void update() {}

        static void example() throws Exception {
      %s
        }
      }
      """;

  @TempDir Path classes;

  @Test
  void everyExampleCompiles() throws IOException {
    List<Example> examples = new ArrayList<>();
    for (Path source : sources()) {
      examples.addAll(examplesIn(source.getFileName().toString(), Files.readString(source)));
    }
    assertThat(examples).isNotEmpty();
    assertThat(complaints(examples)).isEmpty();
  }

  @Test
  void everyPublicTypeHasAnExample() throws IOException {
    List<Path> without = new ArrayList<>();
    for (Path source : sources()) {
      String[] halves = PUBLIC_TYPE.split(Files.readString(source), 2);
      if (halves.length == 2 && !EXAMPLE.matcher(halves[0]).find()) {
        without.add(source.getFileName());
      }
    }
    assertThat(without).as("types whose comment has no <pre>{@code example}</pre>").isEmpty();
  }

  @Test
  void anExampleThatCallsAMissingMethodIsReportedWithItsFile() {
    String comment = " * <pre>{@code\n * Ppl.createNothing();\n * }</pre>\n";
    assertThat(complaints(examplesIn("Stale.java", comment)))
        .singleElement()
        .asString()
        .contains("Stale", "createNothing");
  }

  private static List<Example> examplesIn(String fileName, String source) {
    List<Example> examples = new ArrayList<>();
    for (var match : EXAMPLE.matcher(source).results().toList()) {
      String name = fileName.replaceAll("\\.java$|\\W", "") + "Example" + (examples.size() + 1);
      examples.add(new Example(name, match.group(1).replaceAll("(?m)^ *\\*", "")));
    }
    return examples;
  }

  private List<String> complaints(List<Example> examples) {
    DiagnosticCollector<JavaFileObject> diagnostics = new DiagnosticCollector<>();
    List<String> options =
        List.of(
            "-proc:none",
            "-Xlint:deprecation,unchecked",
            "-d",
            classes.toString(),
            "-cp",
            System.getProperty("java.class.path"));
    ToolProvider.getSystemJavaCompiler()
        .getTask(null, null, diagnostics, options, null, examples)
        .call();
    return diagnostics.getDiagnostics().stream().map(Object::toString).toList();
  }

  private static List<Path> sources() throws IOException {
    List<Path> sources = new ArrayList<>();
    for (String folder : PACKAGES) {
      try (Stream<Path> files = Files.list(ExampleProcess.ROOT.resolve(folder))) {
        files.filter(Files::isRegularFile).sorted().forEach(sources::add);
      }
    }
    return sources;
  }

  private static final class Example extends SimpleJavaFileObject {
    private final String code;

    Example(String name, String statements) {
      super(URI.create("string:///" + name + ".java"), Kind.SOURCE);
      code = TEMPLATE.formatted(name, statements);
    }

    @Override
    public CharSequence getCharContent(boolean ignoreEncodingErrors) {
      return code;
    }
  }
}
