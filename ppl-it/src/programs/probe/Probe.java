package probe;

import dev.ppl.Exit;
import dev.ppl.LongArray;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Spawns a copy of itself and runs a task in a pool, under whatever launcher started it. */
public class Probe {
  public static void main(String[] args) throws Exception {
    if (Ppl.index() > 0) {
      seen().set(0, List.of(args).hashCode());
      seen().set(1, opensJavaUtil() ? 1 : 0);
      return;
    }
    if (Boolean.getBoolean("probe.thread")) {
      ExecutorService thread = Executors.newSingleThreadExecutor();
      try {
        thread.submit(() -> run(SpawnOptions.defaults(), args)).get();
      } finally {
        thread.shutdown();
      }
    } else if (System.getProperty("probe.jdk") != null) {
      run(SpawnOptions.defaults().javaHome(Path.of(System.getProperty("probe.jdk"))), args);
    } else {
      run(SpawnOptions.defaults(), args);
    }
  }

  static String run(SpawnOptions options, String... args) throws Exception {
    LongArray seen = seen();
    try (ProcessPool pool = Ppl.createPool(1)) {
      Exit exit = Ppl.spawn(1, options).get(0).waitFor();
      Answer answer = pool.submit(() -> Answer.here()).get();
      String report =
          String.format(
              "child %s, same %d arguments %b, same opens %b; worker answers %d elsewhere %b",
              exit.cause(),
              args.length,
              seen.get(0) == List.of(args).hashCode(),
              (seen.get(1) == 1) == opensJavaUtil(),
              answer.value(),
              answer.pid() != ProcessHandle.current().pid());
      System.out.println(report);
      return report;
    } finally {
      Ppl.terminate();
    }
  }

  private static LongArray seen() {
    return Ppl.createSharedMemory("seen", 2 * Long.BYTES).asLongs();
  }

  private static boolean opensJavaUtil() {
    return Object.class.getModule().isOpen("java.util", Probe.class.getModule());
  }
}

/** A class that the parent has not loaded when it spawns. */
record Answer(int value, long pid) implements Serializable {
  static Answer here() {
    return new Answer(42, ProcessHandle.current().pid());
  }
}
