package dev.ppl.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Kotlin's compiler builds a program that uses a pool and an actor with trailing lambdas. */
@Tag("slow")
@EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
class KotlinConsumerTest {
  @Test
  @Timeout(value = 10, unit = TimeUnit.MINUTES) // a fresh machine downloads the compiler
  void kotlinLambdasRunInWorkersAndReturnTheirResults(@TempDir Path folder) throws Exception {
    ProjectFixture fixture = new ProjectFixture(folder);
    Path project = fixture.resolve("kotlin");
    MavenBuild.copy(Path.of("src/kotlin"), project);
    MavenBuild.run(fixture, project, "kotlin:compile", "dependency:copy-dependencies");

    String classPath =
        project + "/target/classes" + File.pathSeparator + project + "/target/dependency/*";
    assertThat(fixture.java("-cp", classPath, "ConsumerKt"))
        .map(line -> line.replaceAll(";.*", ""))
        .containsExactly(
            "call 42",
            "call with options 42",
            "elsewhere true",
            "unit true",
            "null null",
            "run 5",
            "run with options TimeoutException",
            "values [Point(x=1, y=3), Size(width=4, height=5), (6, six), []]",
            "refused cannot serialize the task: Plain is not Serializable",
            "map [1, 2]",
            "tryMap [3, ArithmeticException]",
            "sum 10.0",
            "local ab",
            "actor 3");
  }
}
