package dev.ppl.examples.snippets;

import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.SpawnOptions;
import java.util.List;

/** The code of docs/processes.md. */
public final class ProcessSnippets {
  private ProcessSnippets() {}

  public static void main(String[] args) throws InterruptedException {
    if (Ppl.index() != 0) {
      Ppl.createEvent("never").await();
      return;
    }
    List<Participant> copies = Ppl.spawn(3); // this main, with these arguments
    Participant reader = Ppl.spawn(1, Reader.class, "in.csv").get(0);
    Ppl.spawn(2, SpawnOptions.defaults().mainClass(Solver.class).jvmOptions("-Xmx4g").initSynch());

    Exit exit = reader.waitFor();
    Ppl.stop(copies.get(0).index());

    System.out.println(
        "reader " + exit.cause() + ", first copy " + copies.get(0).waitFor().cause());
    Ppl.terminateWithChildren();
  }

  /** A child with arguments of its own. */
  public static final class Reader {
    public static void main(String[] args) {
      System.out.println("reading " + args[0]);
    }
  }

  /** A child that makes a first call, as {@code initSynch} requires. */
  public static final class Solver {
    public static void main(String[] args) {
      Ppl.initialize();
    }
  }
}
