package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.ProcessPool;
import dev.ppl.Status;
import dev.ppl.Task;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** A new worker runs the code that was submitted, or refuses. */
@Tag("slow")
class RebuiltClassesTest extends PoolFixture {
  private static final String JOBS =
      "public class Jobs { public static java.util.List<dev.ppl.Task<String>> all() { return java.util.List.of(%s); } }";
  private static final String TASK = "() -> Helper.text()";
  private static final String HELPER = "class Helper { static String text() { return \"%s\"; } }";

  @Test
  void aChangedTaskOrHelperIsRefusedButAnUnchangedRebuildIsNot(@TempDir Path folder)
      throws Exception {
    rebuildUnderAPool(folder, false);
  }

  @Test
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void theSameHoldsForAJarThatIsReplaced(@TempDir Path folder) throws Exception {
    rebuildUnderAPool(folder, true);
  }

  private void rebuildUnderAPool(Path folder, boolean inJar) throws Exception {
    Path code = build(folder, inJar, TASK, "report");
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {code.toUri().toURL()}, before)) {
      thread.setContextClassLoader(loader);
      Task<?> task =
          (Task<?>) ((List<?>) loader.loadClass("Jobs").getMethod("all").invoke(null)).get(0);
      try (ProcessPool pool = pool(1)) {
        assertThat(pool.call(task).get()).isEqualTo("report");

        build(folder, inJar, TASK, "report");
        assertThat(inNewWorker(pool, task).get()).isEqualTo("report");

        build(folder, inJar, "() -> \"purge\", " + TASK, "report");
        assertStatus(
            failureOf(inNewWorker(pool, task)),
            Status.NOT_SERIALIZABLE,
            "Jobs",
            "rebuilt",
            "restart the program");

        build(folder, inJar, TASK, "purge");
        assertStatus(failureOf(inNewWorker(pool, task)), Status.NOT_SERIALIZABLE, "rebuilt");
      }
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  private static Future<?> inNewWorker(ProcessPool pool, Task<?> task) {
    assertStatus(failureOf(pool.run(() -> Runtime.getRuntime().halt(0))), Status.WORKER_DIED);
    return pool.call(task);
  }

  private static Path build(Path folder, boolean inJar, String tasks, String text)
      throws IOException {
    Path classes = Files.createDirectories(folder.resolve("classes"));
    Path source =
        Files.writeString(
            folder.resolve("Jobs.java"), JOBS.replace("%s", tasks) + HELPER.replace("%s", text));
    run(
        "javac",
        "-proc:none",
        "-cp",
        System.getProperty("java.class.path"),
        "-d",
        classes.toString(),
        source.toString());
    if (!inJar) {
      return classes;
    }
    run("jar", "--create", "--file", folder + "/new.jar", "-C", classes.toString(), ".");
    return Files.move(
        folder.resolve("new.jar"), folder.resolve("jobs.jar"), StandardCopyOption.REPLACE_EXISTING);
  }

  private static void run(String tool, String... arguments) {
    assertThat(
            java.util.spi.ToolProvider.findFirst(tool)
                .orElseThrow()
                .run(System.out, System.err, arguments))
        .isZero();
  }
}
