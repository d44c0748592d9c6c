package dev.ppl.examples.snippets;

import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import java.util.List;

/** The first program of the README. */
public final class ReadmeSnippets {
  private ReadmeSnippets() {}

  public static void main(String[] args) throws Exception {
    try (ProcessPool pool = Ppl.createPool()) { // a worker JVM for each core
      System.out.println(pool.map(List.of(1, 2, 3), n -> n * n)); // [1, 4, 9]
    }
  }
}
