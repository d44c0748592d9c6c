package dev.ppl.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each case is the body of a public interface {@code Api}, as released and as it is now. */
@Tag("slow")
class ApiComparisonTest {
  private static final String EXPORTED = "exports sample;";

  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          void a(); void b();         | void a();                              | METHOD_REMOVED
          void a();                   | void a(); void b();                    | ADDED_TO_INTERFACE
          void a();                   | void a() throws Exception;             | CHECKED_EXCEPTION
          java.util.List<Long> a();   | java.util.List<String> a();            | GENERICS_CHANGED
          default void a() {}         | void a();                              | lack a()
          interface I {}              | interface I extends Runnable {}        | lack run()
          interface I {}              | sealed interface I {} enum E implements I {} | now sealed
          enum E { A, B }             | enum E { B, A }                        | 0 is now 1
          enum E { A, B }             | enum E { A, C, B }                     | 1 is now 2
          enum E { A, B }             | enum E { A }                           | FIELD_REMOVED
          record R(int a, int b) {}   | record R(int b, int a) {}              | components
          record R() {}               | record R(int a) { public R() { this(0); } } | components
          """)
  void breakIsReported(String released, String current, String report) throws Exception {
    assertThat(breaks(released, current)).anyMatch(line -> line.contains(report));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          void a();                   | void a(); default void b() {} static void c() {}
          void a();                   | void a(); interface I { void b(); } class C {}
          void a();                   | default void a() {}
          enum E { A, B }             | enum E { A, B, C }
          record R(int a) {}          | record R(int a) { public void b() {} }
          class C { void hidden() {} } | class C {}
          """)
  void compatibleChangePasses(String released, String current) throws Exception {
    assertThat(breaks(released, current)).isEmpty();
  }

  @Test
  void withdrawnExportIsABreak() throws Exception {
    assertThat(ApiComparison.breaks(jar(EXPORTED, ""), jar("exports sample to java.sql;", "")))
        .containsExactly("sample: no longer exported by module sample");
  }

  @Test
  void releaseThatExportsNothingIsAnError() throws Exception {
    String jar = jar("exports sample to java.sql;", "");
    assertThatThrownBy(() -> ApiComparison.breaks(jar, jar)).hasMessageContaining("no public API");
  }

  private Set<String> breaks(String released, String current) throws Exception {
    return ApiComparison.breaks(jar(EXPORTED, released), jar(EXPORTED, current));
  }

  private String jar(String exports, String body) throws IOException {
    Path folder = Files.createTempDirectory(scratch, "build");
    Path module = folder.resolve("module-info.java");
    Path api = folder.resolve("Api.java");
    Files.writeString(module, "module sample { " + exports + " }");
    Files.writeString(api, "package sample; public interface Api { " + body + " }");
    String classes = folder.resolve("classes").toString();
    String jar = folder.resolve("ppl-sample.jar").toString();
    run("javac", "-proc:none", "-d", classes, module.toString(), api.toString());
    run("jar", "--create", "--file", jar, "-C", classes, ".");
    return jar;
  }

  private static void run(String tool, String... arguments) {
    assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments))
        .as(tool)
        .isZero();
  }
}
