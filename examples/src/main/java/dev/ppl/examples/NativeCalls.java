package dev.ppl.examples;

import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import dev.ppl.Parallel;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import java.util.Arrays;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * Calls C's {@code drand48}, which keeps its state in a global variable. Threads spoil one
 * another's sequences; each of a pool's workers has a variable of its own.
 */
public final class NativeCalls {
  private static final int SEEDS = 32;
  private static final int DRAWS = 50_000;

  private NativeCalls() {}

  public static void main(String[] args) throws InterruptedException, ExecutionException {
    Options options = new Options(args);
    int processes = options.processes();
    options.end();

    double[] serial = new double[SEEDS];
    Arrays.setAll(serial, NativeCalls::sumOfDraws);
    Verdict.print("%d seeded sequences from C's drand48", SEEDS);

    ExecutorService threads = Executors.newFixedThreadPool(processes);
    try {
      int wrong = countWrong(Parallel.on(threads, processes), serial);
      Verdict.print("%d threads: %d wrong", processes, wrong);
    } finally {
      threads.shutdown();
    }

    try (ProcessPool pool = Ppl.createPool(processes)) {
      int wrong = countWrong(pool, serial);
      Verdict.print("%d JVMs: %d wrong", processes, wrong);
      Verdict.agrees(wrong == 0, "a serial run");
    }
  }

  private static int countWrong(Parallel parallel, double[] serial)
      throws InterruptedException, ExecutionException {
    return (int) parallel.loop(0, SEEDS).sum(i -> sumOfDraws((int) i) == serial[(int) i] ? 0 : 1);
  }

  private static double sumOfDraws(int seed) {
    LibC.srand48(new NativeLong(seed));
    double sum = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
      sum += LibC.drand48();
    }
    return sum;
  }

  private static final class LibC {
    static {
      Native.register(LibC.class, Platform.C_LIBRARY_NAME);
    }

    static native void srand48(NativeLong seed);

    static native double drand48();
  }
}
