package dev.ppl.bench.speed.work;

import dev.ppl.Application;
import dev.ppl.DoubleArray;
import dev.ppl.Loop;
import dev.ppl.ProcessPool;
import dev.ppl.Task;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Whole jobs as users write them. A workload's size says where it runs. */
public final class Jobs {
  /** On a pool of two workers. */
  public static final int POOL = 0;

  /** On such a pool, whose workers have run ten other loops. */
  public static final int USED_POOL = 1;

  /** In one JVM: on two threads, or on the calling thread for an echo, which only copies. */
  public static final int THREADS = 2;

  private static final int LONG_LOOP = 4_000_000;
  private static final int SHORT_LOOP = 10_000;

  private Jobs() {}

  private abstract static class WholeJob implements Workload {
    @Override
    public final boolean allocationCounts() {
      return false;
    }
  }

  /** A loop over two arrays. */
  private abstract static class Looping extends WholeJob {
    private final Callable<?> loop;

    Looping(Setup setup) throws InterruptedException, ExecutionException {
      if (setup.size() == THREADS) {
        double[] x = new double[LONG_LOOP];
        double[] y = new double[LONG_LOOP];
        Arrays.fill(x, 4);
        Arrays.fill(y, 1);
        ForkJoinPool threads = new ForkJoinPool(2);
        loop = () -> threads.submit(() -> onHeap(x, y)).get();
      } else {
        DoubleArray x = setup.application().createDoubles("x", LONG_LOOP);
        DoubleArray y = setup.application().createDoubles("y", LONG_LOOP);
        ProcessPool pool = setup.application().createPool(2);
        if (setup.size() == USED_POOL) {
          runOtherLoops(pool.loop(0, LONG_LOOP), x, y);
        }
        x.fill(4);
        y.fill(1);
        loop =
            () -> {
              onPool(pool, x, y);
              return this;
            };
      }
    }

    abstract void onHeap(double[] x, double[] y);

    abstract void onPool(ProcessPool pool, DoubleArray x, DoubleArray y)
        throws InterruptedException, ExecutionException;

    @Override
    public final void run(long times) throws Exception {
      for (long i = 0; i < times; i++) {
        loop.call();
      }
    }

    private static void runOtherLoops(Loop all, DoubleArray x, DoubleArray y)
        throws InterruptedException, ExecutionException {
      all.forEach(i -> x.set(i, (double) i));
      all.forEach(i -> y.set(i, x.get(i) + 1));
      all.forEach(i -> y.set(i, Math.abs(y.get(i))));
      all.forEach(i -> x.set(i, x.get(i) / y.get(i)));
      all.forEach(i -> y.set(i, Math.max(x.get(i), 0.5)));
      all.sum(i -> x.get(i));
      all.sum(i -> Math.log(y.get(i)));
      all.sum(i -> x.get(i) - y.get(i));
      all.sum(i -> (double) (i & 7));
      all.sum(i -> Math.floor(x.get(i) * 10));
    }
  }

  public static final class Axpy extends Looping {
    public Axpy(Setup setup) throws InterruptedException, ExecutionException {
      super(setup);
    }

    @Override
    void onHeap(double[] x, double[] y) {
      IntStream.range(0, LONG_LOOP).parallel().forEach(i -> y[i] = 2 * x[i] + y[i]);
    }

    @Override
    void onPool(ProcessPool pool, DoubleArray x, DoubleArray y)
        throws InterruptedException, ExecutionException {
      double before = y.get(LONG_LOOP - 1);
      pool.loop(0, LONG_LOOP).forEach(i -> y.set(i, 2 * x.get(i) + y.get(i)));
      Expect.equal((long) (y.get(LONG_LOOP - 1) - before), 8);
    }
  }

  public static final class Dot extends Looping {
    public Dot(Setup setup) throws InterruptedException, ExecutionException {
      super(setup);
    }

    @Override
    void onHeap(double[] x, double[] y) {
      double sum =
          IntStream.range(0, LONG_LOOP)
              .parallel()
              .mapToDouble(i -> x[i] * y[i])
              .reduce(0, Double::sum);
      Expect.equal((long) sum, 4L * LONG_LOOP);
    }

    @Override
    void onPool(ProcessPool pool, DoubleArray x, DoubleArray y)
        throws InterruptedException, ExecutionException {
      Expect.equal((long) pool.loop(0, LONG_LOOP).sum(i -> x.get(i) * y.get(i)), 4L * LONG_LOOP);
    }
  }

  public static final class Roots extends Looping {
    public Roots(Setup setup) throws InterruptedException, ExecutionException {
      super(setup);
    }

    @Override
    void onHeap(double[] x, double[] y) {
      IntStream.range(0, SHORT_LOOP).parallel().forEach(i -> y[i] = Math.sqrt(x[i]));
    }

    @Override
    void onPool(ProcessPool pool, DoubleArray x, DoubleArray y)
        throws InterruptedException, ExecutionException {
      y.set(SHORT_LOOP - 1, 0);
      pool.loop(0, SHORT_LOOP).forEach(i -> y.set(i, Math.sqrt(x.get(i))));
      Expect.equal((long) y.get(SHORT_LOOP - 1), 2);
    }
  }

  /** Submits a batch of tasks, and then awaits them. An operation is a task. */
  private abstract static class Batch<T> extends WholeJob {
    private final ExecutorService executor;
    private final int size;

    Batch(Setup setup, int size) {
      this.size = size;
      executor =
          setup.size() == THREADS
              ? Executors.newFixedThreadPool(2)
              : setup.application().createPool(2);
    }

    abstract Task<T> task(int number);

    abstract long numberOf(T result);

    @Override
    public final void run(long times) throws InterruptedException, ExecutionException {
      for (long left = times; left > 0; left -= size) {
        runBatch((int) Math.min(left, size));
      }
    }

    private void runBatch(int count) throws InterruptedException, ExecutionException {
      List<Future<T>> futures = new ArrayList<>();
      for (int number = 0; number < count; number++) {
        futures.add(executor.submit(task(number)));
      }
      for (int number = 0; number < count; number++) {
        Expect.equal(numberOf(futures.get(number).get()), number);
      }
    }
  }

  public static final class SmallTasks extends Batch<Integer> {
    public SmallTasks(Setup setup) {
      super(setup, 50_000);
    }

    @Override
    Task<Integer> task(int number) {
      return () -> number + 1;
    }

    @Override
    long numberOf(Integer result) {
      return result - 1L;
    }
  }

  public static final class HandleTasks extends Batch<Double> {
    private final double[] onHeap = IntStream.range(0, SHORT_LOOP).asDoubleStream().toArray();
    private final @Nullable DoubleArray shared;

    public HandleTasks(Setup setup) {
      super(setup, SHORT_LOOP);
      shared = setup.size() == THREADS ? null : setup.application().createDoubles("x", SHORT_LOOP);
      if (shared != null) {
        shared.set(0, onHeap);
      }
    }

    @Override
    Task<Double> task(int number) {
      DoubleArray handle = shared;
      double[] array = onHeap;
      return handle != null ? () -> handle.get(number) : () -> array[number];
    }

    @Override
    long numberOf(Double result) {
      return result.longValue();
    }
  }

  private record Order(long id, String customer, List<String> items, double total) {}

  public static final class RecordTasks extends Batch<Order> {
    private final Order first = new Order(1, "customer", List.of("a", "bb", "ccc"), 2.5);

    public RecordTasks(Setup setup) {
      super(setup, 10_000);
    }

    @Override
    Task<Order> task(int number) {
      Order order = first;
      return () -> new Order(number, order.customer(), order.items(), order.total() + 1);
    }

    @Override
    long numberOf(Order result) {
      return result.id();
    }
  }

  /** Sends an array there and back, or clones it twice. */
  private abstract static class Echo extends WholeJob {
    private final @Nullable ProcessPool pool;
    private byte[] bytes;

    Echo(Setup setup, int mebibytes) {
      pool = setup.size() == THREADS ? null : setup.application().createPool(2);
      bytes = new byte[mebibytes << 20];
      Arrays.fill(bytes, (byte) 7);
    }

    @Override
    public final void run(long times) throws InterruptedException, ExecutionException {
      for (long i = 0; i < times; i++) {
        byte[] sent = bytes;
        bytes = pool == null ? sent.clone().clone() : pool.call(() -> sent).get();
        Expect.equal(bytes[sent.length - 1], 7);
      }
    }
  }

  public static final class SmallEcho extends Echo {
    public SmallEcho(Setup setup) {
      super(setup, 1);
    }
  }

  public static final class LargeEcho extends Echo {
    public LargeEcho(Setup setup) {
      super(setup, 64);
    }
  }

  /** An operation is an item. */
  public static final class MapIntegers extends WholeJob {
    private final ProcessPool pool;
    private List<Integer> items = List.of();

    public MapIntegers(Setup setup) {
      pool = setup.application().createPool(2);
    }

    @Override
    public void run(long times) throws InterruptedException, ExecutionException {
      if (items.size() != times) {
        items = IntStream.range(0, (int) times).boxed().toList();
      }
      Expect.equal(pool.map(items, item -> item + 1).get(items.size() - 1), times);
    }
  }

  /** Creates a pool of two, runs a task, and closes the pool. */
  public static final class PoolLife extends WholeJob {
    private final Application application;

    public PoolLife(Setup setup) {
      application = setup.application();
    }

    @Override
    public void run(long times) throws InterruptedException, ExecutionException {
      for (long i = 0; i < times; i++) {
        try (ProcessPool pool = application.createPool(2)) {
          Expect.equal(pool.call(() -> 1).get(), 1);
        }
      }
    }
  }
}
