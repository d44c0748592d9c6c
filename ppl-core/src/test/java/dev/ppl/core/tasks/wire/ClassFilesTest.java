package dev.ppl.core.tasks.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class ClassFilesTest {
  static final class Probe {
    public static void main(String[] args) throws Exception {
      ClassFiles files = ClassFiles.of(Probe.class);
      System.out.println(files.source() + " " + files.isModifiedSinceJvmStart());
      Files.setLastModifiedTime(Path.of(args[0]), FileTime.from(Instant.now()));
      System.out.println(files.isModifiedSinceJvmStart());
    }
  }

  @Test
  @Tag("slow")
  void aClassThatAScriptBuiltBeforeItBecameTheJvmHasNotBeenRebuilt(@TempDir Path classes)
      throws Exception {
    String resource = Probe.class.getName().replace('.', '/') + ".class";
    Path built = classes.resolve(resource);
    Files.createDirectories(built.getParent());
    Files.copy(Path.of(ClassLoader.getSystemResource(resource).toURI()), built);

    Process script =
        new ProcessBuilder(
                "sh",
                "-c",
                "sleep 1.2 && touch \"$0\" && exec \"$@\" \"$0\"",
                built.toString(),
                System.getProperty("java.home") + "/bin/java",
                "-cp",
                classes + ":" + System.getProperty("java.class.path"),
                Probe.class.getName())
            .redirectErrorStream(true)
            .start();

    assertThat(script.inputReader().lines()).containsExactly(classes + " false", "true");
  }
}
