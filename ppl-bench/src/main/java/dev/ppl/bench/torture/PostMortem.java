package dev.ppl.bench.torture;

import java.io.IOException;
import java.util.List;

/** Prints what led to a failure, and where every thread that uses the library stands. */
final class PostMortem {
  private static final long DUMP_PATIENCE_NANOS = 3_000_000_000L;

  /** The last line of a JVM's thread dump that matters begins with this. */
  private static final String END_OF_DUMP = "JNI global ref";

  private PostMortem() {}

  static void print(Launcher launcher, ActionLog log, Thread supervisor)
      throws IOException, InterruptedException {
    System.out.println("\n== The supervisor's last actions\n" + log);
    for (StackTraceElement frame : supervisor.getStackTrace()) {
      System.out.println("\tat " + frame);
    }
    List<Victim> victims = launcher.victims();
    for (Victim victim : victims) {
      if (victim.number != 0) {
        launcher.signal(victim, "CONT");
        launcher.signal(victim, "QUIT");
      }
    }
    long start = System.nanoTime();
    for (Victim victim : victims) {
      while (victim.number != 0
          && victim.isAlive()
          && !victim.output().contains(END_OF_DUMP)
          && System.nanoTime() - start < DUMP_PATIENCE_NANOS) {
        Thread.sleep(10);
      }
      if (!victim.output().isEmpty()) {
        System.out.println("\n== " + victim);
        printRelevant(victim.output());
      }
    }
  }

  /** Leaves out the JVM's own threads, and the summary that follows them. */
  private static void printRelevant(String output) {
    int dump = output.indexOf("Full thread dump");
    System.out.print(dump < 0 ? output : output.substring(0, dump));
    if (dump >= 0) {
      for (String thread : output.substring(dump).split("\n\n", -1)) {
        if (thread.contains("dev.ppl.")) {
          System.out.println(thread);
        }
      }
    }
  }
}
