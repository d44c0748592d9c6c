package dev.ppl.bench.torture;

import java.io.IOException;
import java.util.List;

/** Prints what led to a failure, and where every thread that uses the library stands. */
final class PostMortem {
  private static final long DUMP_TIMEOUT_NANOS = 3_000_000_000L;

  /** The last line of a JVM's thread dump that matters begins with this. */
  private static final String END_OF_DUMP = "JNI global ref";

  private PostMortem() {}

  static void print(Launcher launcher, ActionLog log, Thread supervisor)
      throws IOException, InterruptedException {
    System.out.println("\n== The supervisor's last actions\n" + log);
    for (StackTraceElement frame : supervisor.getStackTrace()) {
      System.out.println("\tat " + frame);
    }
    List<TrialProcess> workers = launcher.workers();
    for (TrialProcess worker : workers) {
      if (worker.number != 0) {
        launcher.signal(worker, "CONT");
        launcher.signal(worker, "QUIT");
      }
    }
    long start = System.nanoTime();
    for (TrialProcess worker : workers) {
      while (worker.number != 0
          && worker.isAlive()
          && !worker.output().contains(END_OF_DUMP)
          && System.nanoTime() - start < DUMP_TIMEOUT_NANOS) {
        Thread.sleep(10);
      }
      if (!worker.output().isEmpty()) {
        System.out.println("\n== " + worker);
        printRelevant(worker.output());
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
