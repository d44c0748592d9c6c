package dev.ppl.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.examples.snippets.ElementSnippets;
import dev.ppl.examples.snippets.MemorySnippets;
import dev.ppl.examples.snippets.PoolSnippets;
import dev.ppl.examples.snippets.ProcessSnippets;
import dev.ppl.examples.snippets.ReadmeSnippets;
import dev.ppl.examples.snippets.ServiceSnippets;
import dev.ppl.examples.snippets.SharedStateSnippets;
import dev.ppl.examples.snippets.TeamSnippets;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the programs that the docs quote. */
@Tag("slow")
class SnippetsTest {
  @TempDir Path scratch;

  @Test
  void poolSnippetsGiveTheirResults() throws Exception {
    assertThat(run(PoolSnippets.class))
        .containsExactly(
            "answer 42, a[81] 9.0",
            "in a worker",
            "words 3",
            "3",
            "bad line: four 4",
            "counts [1, 2]",
            "two words: 2",
            "pi 3.14, factor 101, primes 168",
            "random true",
            "solved 6.0",
            "total 499500.0");
  }

  @Test
  void serviceSnippetsGiveTheirResults() throws Exception {
    assertThat(run(ServiceSnippets.class))
        .containsExactly("1: warm", "words 2", "charset UTF-16", "actor 2, then 1");
  }

  @Test
  void elementSnippetsGiveTheirResults() throws Exception {
    assertThat(run(ElementSnippets.class))
        .containsExactly("interior", "accounts -5 5", "visited 55", "hello", "42, then 0 blocks");
  }

  @Test
  void memorySnippetsGiveTheirResults() throws Exception {
    assertThat(run(MemorySnippets.class))
        .containsExactly("21.5", "7 and 100", "read 3 tea", "took 3 tea");
  }

  @Test
  void sharedStateSnippetsGiveTheirResults() throws Exception {
    assertThat(run(SharedStateSnippets.class))
        .containsExactly("{/index.html=1}", "0 jobs left", "route 0");
  }

  @Test
  void teamSnippetsGiveTheirResults() throws Exception {
    assertThat(run(TeamSnippets.class))
        .containsExactly("500.0", "counted 3", "solved by [0, 1]", "totals [3, 3]");
  }

  @Test
  void processSnippetsGiveTheirResults() throws Exception {
    assertThat(run(ProcessSnippets.class))
        .containsExactly("reading in.csv", "reader COMPLETED, first copy STOPPED");
  }

  @Test
  void theReadmesFirstProgramPrintsWhatItsCommentSays() throws Exception {
    assertThat(run(ReadmeSnippets.class)).containsExactly("[1, 4, 9]");
  }

  private List<String> run(Class<?> snippets) throws Exception {
    List<String> command = ExampleProcess.java(scratch, snippets);
    if (Runtime.version().feature() >= 23) {
      command.add(1, "--sun-misc-unsafe-memory-access=allow"); // for Chronicle
    }
    try (ExampleProcess run = new ExampleProcess(scratch, command)) {
      List<String> lines = run.succeeds().lines().toList();
      assertThat(ExampleProcess.libraryFiles(scratch)).isEmpty();
      return lines;
    }
  }
}
