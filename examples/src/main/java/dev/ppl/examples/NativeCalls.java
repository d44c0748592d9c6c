package dev.ppl.examples;

import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import dev.ppl.Actor;
import dev.ppl.Mapper;
import dev.ppl.Parallel;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.WorkerLocal;
import java.util.Arrays;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * Calls C's {@code drand48}, which keeps its state in a global variable, so threads spoil one
 * another's sequences. An actor gives them one copy of it to use in turn, and a pool gives each
 * worker a copy of its own.
 */
public final class NativeCalls {
  private static final int SEEDS = 32;
  private static final int DRAWS = 50_000;

  /** What the program wants of the C library. */
  public interface Generator {
    /** Returns the sum of the first numbers of a sequence. */
    double sumOfDraws(int seed);
  }

  private NativeCalls() {}

  public static void main(String[] args) throws InterruptedException, ExecutionException {
    Options options = new Options(args);
    int processes = options.processes();
    options.end();

    Generator here = new Drand48();
    double[] serial = new double[SEEDS];
    Arrays.setAll(serial, here::sumOfDraws);
    Verdict.print("%d seeded sequences from C's drand48", SEEDS);

    int wrongOnActor;
    ExecutorService executor = Executors.newFixedThreadPool(processes);
    try (Actor<Generator> actor = Ppl.createActor(Drand48::new)) {
      Parallel threads = Parallel.on(executor, processes);
      Verdict.print(
          "%d threads: %d wrong", processes, countWrong(threads, here::sumOfDraws, serial));

      Generator proxy = actor.proxy(Generator.class);
      wrongOnActor = countWrong(threads, proxy::sumOfDraws, serial);
      Verdict.print("%d threads and an actor: %d wrong", processes, wrongOnActor);
    } finally {
      executor.shutdown();
    }

    try (ProcessPool pool = Ppl.createPool(processes)) {
      WorkerLocal<Generator> own = pool.workerLocal(Drand48::new);
      int wrongOnPool = countWrong(pool, seed -> own.get().sumOfDraws(seed), serial);
      Verdict.print("%d JVMs: %d wrong", processes, wrongOnPool);
      Verdict.agrees(wrongOnActor == 0 && wrongOnPool == 0, "a serial run");
    }
  }

  private static int countWrong(
      Parallel parallel, Mapper<Integer, Double> sumOfDraws, double[] serial)
      throws InterruptedException, ExecutionException {
    return (int)
        parallel.loop(0, SEEDS).sum(i -> sumOfDraws.apply((int) i) == serial[(int) i] ? 0 : 1);
  }

  /** Neither thread-safe nor serializable, like most bindings of a native library. */
  private static final class Drand48 implements Generator {
    static {
      Native.register(Drand48.class, Platform.C_LIBRARY_NAME);
    }

    private static native void srand48(NativeLong seed);

    private static native double drand48();

    @Override
    public double sumOfDraws(int seed) {
      srand48(new NativeLong(seed));
      double sum = 0;
      for (int draw = 0; draw < DRAWS; draw++) {
        sum += drand48();
      }
      return sum;
    }
  }
}
