package dev.ppl.core.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.Ppl;
import dev.ppl.core.launch.detect.CommandLine;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Writes down how its JVM was started. The application's creator then spawns a copy of itself. */
public final class LaunchRecorder {
  record View(
      List<String> arguments,
      List<String> options,
      List<String> commandLine,
      Map<Object, Object> properties,
      Map<String, String> environment)
      implements Serializable {}

  private LaunchRecorder() {}

  public static void main(String[] args) throws Exception {
    int index = Ppl.index();
    if (index == 0) {
      System.setProperty("set.at.run.time", "ü \"\n☃");
      System.clearProperty("cleared");
    }
    View view =
        new View(
            List.of(args),
            List.copyOf(ManagementFactory.getRuntimeMXBean().getInputArguments()),
            CommandLine.fromProc(),
            new HashMap<>(System.getProperties()),
            new HashMap<>(System.getenv()));
    Path file = Path.of(System.getProperty("ppl.dir")).resolveSibling("view" + index);
    try (ObjectOutputStream out = new ObjectOutputStream(Files.newOutputStream(file))) {
      out.writeObject(view);
    }
    if (index == 0) {
      // By then the main thread has ended, and no stack shows the main class.
      Thread main = Thread.currentThread();
      new Thread(() -> spawnAfter(main)).start();
    } else {
      System.out.println("out " + new String(System.in.readAllBytes(), UTF_8));
      System.err.println("err");
    }
  }

  static View read(Path folder, int index) throws Exception {
    try (ObjectInputStream in =
        new ObjectInputStream(Files.newInputStream(folder.resolve("view" + index)))) {
      return (View) in.readObject();
    }
  }

  private static void spawnAfter(Thread main) {
    try {
      main.join();
      System.out.println("child " + Ppl.spawn(1).get(0).waitFor().cause());
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
