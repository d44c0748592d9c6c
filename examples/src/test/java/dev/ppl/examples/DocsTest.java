package dev.ppl.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keeps the README, CONTRIBUTING.md and the pages under docs/ true to the code. */
class DocsTest {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^ *```(\\w*)\n(.*?)^ *```$");
  private static final Pattern ELISION = Pattern.compile("(?m)^ *// \\.\\.\\.$");
  private static final Pattern LINK = Pattern.compile("]\\(([^)#\\s]*)(?:#([^)\\s]*))?\\)");

  static List<Path> pages() throws IOException {
    List<Path> pages = new ArrayList<>(files(ExampleProcess.ROOT.resolve("docs"), ".md"));
    pages.add(ExampleProcess.ROOT.resolve("README.md"));
    pages.add(ExampleProcess.ROOT.resolve("CONTRIBUTING.md"));
    return pages;
  }

  /** The tutorial's blocks are whole files, which TutorialTest builds and runs. */
  static List<Path> quotingPages() throws IOException {
    return pages().stream().filter(page -> !page.endsWith("tutorial.md")).toList();
  }

  @ParameterizedTest
  @MethodSource("quotingPages")
  void everyJavaBlockIsQuotedFromACompiledSource(Path page) throws IOException {
    List<String> sources = new ArrayList<>();
    for (String folder : List.of("examples/src", "ppl-it/src/service")) {
      for (Path source : files(ExampleProcess.ROOT.resolve(folder), ".java")) {
        sources.add(Files.readString(source));
      }
    }
    assertThat(unquotedBlocks(Files.readString(page), sources))
        .as("blocks of %s that are in no source; add them to dev.ppl.examples.snippets", page)
        .isEmpty();
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyRelativeLinkResolves(Path page) throws IOException {
    assertThat(brokenLinks(page)).as("broken links in %s", page).isEmpty();
  }

  @Test
  void blockMayDifferFromItsSourceOnlyByLayoutAndElisions() {
    List<String> sources = List.of("a();\n  b(\n    1);\nc();", "d();");
    assertThat(unquotedBlocks("```java\nb(1);\nc();\n```", sources)).isEmpty();
    assertThat(unquotedBlocks("```java\na();\n// ...\nc();\n```", sources)).isEmpty();
    for (String wrong :
        List.of("b(2);", "a();\nc();", "c();\n// ...\na();", "a();\n// ...\nd();")) {
      assertThat(unquotedBlocks("```java\n" + wrong + "\n```", sources)).hasSize(1);
    }
  }

  @Test
  void missingFileOrHeadingIsABrokenLink(@TempDir Path scratch) throws IOException {
    String text = "# A `b`, c\n[1](#a-b-c) [2](page.md#d) [3](gone.md) [4](page.md)";
    assertThat(brokenLinks(Files.writeString(scratch.resolve("page.md"), text)))
        .containsExactly("](page.md#d)", "](gone.md)");
  }

  private static List<String> unquotedBlocks(String page, List<String> sources) {
    return BLOCK
        .matcher(page)
        .results()
        .filter(block -> block.group(1).equals("java"))
        .map(block -> block.group(2))
        .filter(code -> sources.stream().noneMatch(source -> quotes(code, source)))
        .toList();
  }

  /** Ignores white space, since the formatter breaks a line by how far it is indented. */
  private static boolean quotes(String block, String source) {
    String whole = source.replaceAll("\\s", "");
    int from = 0;
    for (String part : ELISION.split(block, -1)) {
      String wanted = part.replaceAll("\\s", "");
      int at = whole.indexOf(wanted, from);
      if (at < 0) {
        return false;
      }
      from = at + wanted.length();
    }
    return true;
  }

  private static List<String> brokenLinks(Path page) throws IOException {
    List<String> broken = new ArrayList<>();
    for (Matcher link = LINK.matcher(prose(page)); link.find(); ) {
      String file = link.group(1);
      String anchor = link.group(2);
      if (file.matches("[a-z]+:.*")) {
        continue;
      }
      Path target = file.isEmpty() ? page : page.resolveSibling(file);
      if (!Files.exists(target) || (anchor != null && !anchors(target).contains(anchor))) {
        broken.add(link.group());
      }
    }
    return broken;
  }

  private static List<String> anchors(Path page) throws IOException {
    return prose(page)
        .lines()
        .filter(line -> line.startsWith("#"))
        .map(heading -> heading.toLowerCase(Locale.ROOT).replaceAll("^#+ |[^\\p{L}\\d _-]", ""))
        .map(heading -> heading.replace(' ', '-'))
        .toList();
  }

  private static String prose(Path page) throws IOException {
    return BLOCK.matcher(Files.readString(page)).replaceAll("");
  }

  private static List<Path> files(Path folder, String ending) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(file -> file.toString().endsWith(ending)).sorted().toList();
    }
  }
}
