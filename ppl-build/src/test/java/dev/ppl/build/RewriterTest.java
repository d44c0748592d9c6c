package dev.ppl.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RewriterTest {
  private Path folder;
  private URLClassLoader loader;

  @BeforeEach
  void rewriteTheSamples(@TempDir Path target) throws Exception {
    folder = target.resolve("classes");
    copyTheSamples();
    rewrite();
    loader = new URLClassLoader(new URL[] {folder.toUri().toURL()}, null);
  }

  @AfterEach
  void closeTheLoader() throws IOException {
    loader.close();
  }

  @Test
  void noLambdaIsLeftToLink() throws Exception {
    assertThat(classFiles()).hasSizeGreaterThan(10);
    for (Path file : classFiles()) {
      assertThat(Files.readString(file, ISO_8859_1)).doesNotContain("LambdaMetafactory");
    }
  }

  @Test
  void everyKindOfLambdaGivesTheSameResult() throws Throwable {
    assertThat(call("everyKindOfLambda")).isEqualTo(Samples.everyKindOfLambda());
    assertThat(call("markerAndBridge")).isEqualTo(List.of("bridged", "bridged", true));
  }

  @Test
  void aLambdaWithoutCapturesIsAllocatedOnce() throws Throwable {
    assertThat(call("withoutCaptures")).isSameAs(call("withoutCaptures"));
  }

  @Test
  void aSerializableLambdaIsReadBack() throws Throwable {
    assertThat(call("serializedAndRead")).isEqualTo("1.5text");
  }

  @Test
  void anOutOfMemoryErrorFromBothBodyAndCloseIsThrownAsItIs() {
    Error shared = new OutOfMemoryError();
    assertThatThrownBy(() -> Samples.throwFromBodyAndClose(shared, shared))
        .isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> call("throwFromBodyAndClose", shared, shared)).isSameAs(shared);
  }

  @Test
  void anotherErrorFromCloseIsStillSuppressed() {
    Error body = new OutOfMemoryError();
    Error close = new StackOverflowError();
    assertThatThrownBy(() -> call("throwFromBodyAndClose", body, close)).isSameAs(body);
    assertThat(body.getSuppressed()).containsExactly(close);
  }

  @Test
  void aFileOperationThrowsTheErrorThatTheJdkFailedToSuppress() {
    Error shared = new OutOfMemoryError();
    Throwable refusal = catchThrowable(() -> Samples.throwFromBodyAndClose(shared, shared));
    Throwable unrelated = new IllegalArgumentException(new IOException());
    assertThatThrownBy(() -> call("throwInFileOperation", refusal)).isSameAs(shared);
    assertThatThrownBy(() -> call("throwInFileOperation", unrelated)).isSameAs(unrelated);
  }

  @Test
  void aMarkedMethodGivesTheSameResultAndIsNotInlined() throws Exception {
    Process jvm =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xbatch",
                "-XX:-TieredCompilation",
                "-XX:+UnlockDiagnosticVMOptions",
                "-XX:+PrintInlining",
                "-cp",
                folder.toString(),
                Samples.HotLoop.class.getName())
            .redirectErrorStream(true)
            .start();
    String output = new String(jvm.getInputStream().readAllBytes(), ISO_8859_1);
    assertThat(output)
        .contains("sum 50000")
        .containsPattern("::unmarked .* inline \\(hot\\)")
        .containsPattern("::marked .* too big")
        .doesNotContainPattern("::marked .* inline \\(hot\\)");
  }

  @Test
  void aSecondRunWritesNothing() throws Exception {
    FileTime longAgo = FileTime.fromMillis(0);
    for (Path file : classFiles()) {
      Files.setLastModifiedTime(file, longAgo);
    }
    rewrite();
    for (Path file : classFiles()) {
      assertThat(Files.getLastModifiedTime(file)).as("%s", file).isEqualTo(longAgo);
    }
  }

  @Test
  void aSecondRunMendsWhatAnInterruptedOrOlderOneLeft() throws Throwable {
    Files.delete(folder.resolve("dev/ppl/build/Samples$$Lambda$0.class"));
    Files.write(folder.resolve("dev/ppl/build/Samples$$Lambda$1.class"), new byte[1]);
    rewrite();
    assertThat(call("everyKindOfLambda")).isEqualTo(Samples.everyKindOfLambda());
  }

  @Test
  void theLambdasOfAnEarlierCompilationAreRemoved() throws Exception {
    for (Path file : classFiles()) {
      if (!file.toString().contains("$$Lambda")) {
        Files.delete(file);
      }
    }
    assertThat(classFiles()).isNotEmpty();
    rewrite();
    assertThat(classFiles()).isEmpty();
  }

  private void copyTheSamples() throws Exception {
    Path compiled = Path.of(Samples.class.getResource("Samples.class").toURI()).getParent();
    Path target = Files.createDirectories(folder.resolve("dev/ppl/build"));
    try (var files = Files.newDirectoryStream(compiled, "Samples*.class")) {
      for (Path file : files) {
        Files.copy(file, target.resolve(file.getFileName()));
      }
    }
  }

  private void rewrite() throws IOException {
    Rewriter.main(new String[] {folder.toString()});
  }

  private Object call(String name, Object... arguments) throws Throwable {
    Method method =
        Stream.of(loader.loadClass(Samples.class.getName()).getMethods())
            .filter(candidate -> candidate.getName().equals(name))
            .findFirst()
            .orElseThrow();
    try {
      return method.invoke(null, arguments);
    } catch (InvocationTargetException thrown) {
      throw thrown.getCause();
    }
  }

  private List<Path> classFiles() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }
}
