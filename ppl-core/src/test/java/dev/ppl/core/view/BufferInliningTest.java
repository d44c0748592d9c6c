package dev.ppl.core.view;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.core.testing.Sandbox;
import java.nio.Buffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class BufferInliningTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** Otherwise the optimizing compiler may leave two calls in each access, for good. */
  @Test
  void theClassThatABuffersAccessorsMentionIsLoadedBeforeAnyLoopIsCompiled(@TempDir Path folder)
      throws Exception {
    Path log = folder.resolve("classes");
    sandbox
        .peer(
            application -> application.createSharedMemory("m", 8).getInt(0),
            "-Xint",
            "-Xlog:class+load:file=" + log)
        .join();
    List<String> mentioned =
        Stream.of(Buffer.class.getDeclaredMethods())
            .filter(method -> method.getName().matches("scope|session"))
            .map(method -> " " + method.getReturnType().getName() + " ")
            .toList();
    assertThat(mentioned).hasSize(1);
    assertThat(Files.readAllLines(log).stream().filter(line -> line.contains(mentioned.get(0))))
        .hasSize(1);
  }

  /** A VarHandle asks a buffer for its segment. The library uses those from Java 23 on. */
  @Test
  @EnabledForJreRange(minVersion = 23)
  void soIsTheClassThatACompareAndSetMentions(@TempDir Path folder) throws Exception {
    Path log = folder.resolve("classes");
    sandbox
        .peer(
            application -> application.createSharedMemory("m", 8).compareAndSetLong(0, 0, 1),
            "-Xint",
            "-Xlog:class+load:file=" + log)
        .join();
    assertThat(Files.readString(log)).contains(" java.lang.foreign.MemorySegment ");
  }
}
