package dev.ppl.bench.speed.work;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Ppl;
import dev.ppl.SpinLock;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Operations whose cost should not grow with how much is in place, which is {@code Setup.size()}.
 */
public final class Growth {
  /** Both sizes use this many names or blocks, spread over all, so that caches favour neither. */
  private static final int IN_USE = 1_000;

  private Growth() {}

  private static String[] fillDirectory(Workload.Setup setup) {
    String[] names = new String[IN_USE];
    for (int i = 0; i < setup.size(); i++) {
      String name = "lock " + (1_000_000 + i);
      setup.application().createSpinLock(name);
      names[i / (setup.size() / IN_USE)] = name;
    }
    return names;
  }

  public static final class Find implements Workload {
    private final Application application;
    private final String[] names;

    public Find(Setup setup) {
      application = setup.application();
      names = fillDirectory(setup);
    }

    @Override
    public void run(long times) {
      for (int i = 0; i < times; i++) {
        Expect.equal(application.find(names[i % IN_USE], SpinLock.class).isPresent() ? 1 : 0, 1);
      }
    }
  }

  public static final class Create implements Workload {
    private final Application application;
    private final String[] names;

    public Create(Setup setup) {
      application = setup.application();
      names = Stream.of(fillDirectory(setup)).map(name -> "new " + name).toArray(String[]::new);
    }

    @Override
    public void run(long times) {
      for (int i = 0; i < times; i++) {
        application.createEvent(names[i % IN_USE]).delete();
      }
    }
  }

  /** First fit, with a hole of a random size between every two blocks in place. */
  public static final class Allocate implements Workload {
    private final SplittableRandom random = new SplittableRandom(1);
    private final Zone zone;
    private final long[] blocks = new long[IN_USE];

    public Allocate(Setup setup) {
      zone = setup.application().createZone("zone", ZoneOptions.firstFit());
      long[] all = LongStream.generate(this::allocate).limit(2L * setup.size()).toArray();
      for (int i = 0; i < all.length; i += 2) {
        zone.free(all[i]);
      }
      Arrays.setAll(blocks, i -> allocate());
    }

    private long allocate() {
      return zone.allocate(random.nextInt(16, 256));
    }

    @Override
    public void run(long times) {
      for (int i = 0; i < times; i++) {
        zone.free(blocks[i % IN_USE]);
        blocks[i % IN_USE] = allocate();
      }
    }
  }

  /** Every item has a priority of its own, which is the hardest case. */
  public static final class Prioritize implements Workload {
    private final SplittableRandom random = new SplittableRandom(1);
    private final WorkQueue queue;

    public Prioritize(Setup setup) {
      queue = setup.application().createWorkQueue("queue");
      for (int i = 0; i < setup.size(); i++) {
        queue.insert(i, random.nextInt());
      }
    }

    @Override
    public void run(long times) throws InterruptedException {
      for (int i = 0; i < times; i++) {
        queue.insert(queue.remove(), random.nextInt());
      }
    }
  }

  /**
   * Every participant in place hears of each arrival and exit, so the cost is inherently linear.
   */
  public static final class Join implements Workload {
    private final ApplicationOptions options;

    public Join(Setup setup) {
      options = ApplicationOptions.named(setup.application().name());
      for (int i = 1; i < setup.size(); i++) {
        Expect.equal(Ppl.open(options).index(), i);
      }
    }

    @Override
    public void run(long times) {
      for (int i = 0; i < times; i++) {
        Ppl.open(options).close();
      }
    }
  }
}
