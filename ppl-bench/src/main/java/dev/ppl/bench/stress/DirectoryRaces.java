package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.SharedMemory;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.ZJ_Result;

/** Creating and deleting against each other. */
public final class DirectoryRaces {
  private DirectoryRaces() {}

  private static final AtomicInteger NAMES = new AtomicInteger();

  private static String newName() {
    return "name-" + NAMES.incrementAndGet();
  }

  /** Two who create one name get one element, which one of them made. */
  @JCStressTest
  @Outcome(id = "true, false, done", expect = ACCEPTABLE, desc = "The left made it")
  @Outcome(id = "false, true, done", expect = ACCEPTABLE, desc = "The right made it")
  @Outcome(expect = FORBIDDEN, desc = "Two elements, or no creator")
  @State
  public static class Create {
    private final String name = newName();

    @Actor
    public void left(LLL_Result result) {
      result.r1 = Sides.LEFT.createEvent(name).created();
    }

    @Actor
    public void right(LLL_Result result) {
      result.r2 = Sides.RIGHT.createEvent(name).created();
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = Sides.statusOf(Sides.LEFT.createEvent(name)::delete);
    }
  }

  /** Of two who delete one element, one is refused. */
  @JCStressTest
  @Outcome(id = "done, NO_SUCH_ELEMENT", expect = ACCEPTABLE, desc = "The left won")
  @Outcome(id = "NO_SUCH_ELEMENT, done", expect = ACCEPTABLE, desc = "The right won")
  @Outcome(expect = FORBIDDEN, desc = "Deleted twice, or not at all")
  @State
  public static class Delete {
    private final Event left = Sides.LEFT.createEvent(newName());
    private final Event right = Sides.right(left, Event.class);

    @Actor
    public void left(LL_Result result) {
      result.r1 = Sides.statusOf(left::delete);
    }

    @Actor
    public void right(LL_Result result) {
      result.r2 = Sides.statusOf(right::delete);
    }
  }

  /** A stale handle does not touch the next element in its cell. */
  @JCStressTest
  @Outcome(id = "(done|NO_SUCH_ELEMENT), 0", expect = ACCEPTABLE, desc = "The new one is untouched")
  @Outcome(expect = FORBIDDEN, desc = "The increment was applied to the new one")
  @State
  public static class ReuseSemaphore {
    private final String name = newName();
    private final CountingSemaphore left = Sides.LEFT.createSemaphore(name, 1, 0);
    private final CountingSemaphore right = Sides.right(left, CountingSemaphore.class);

    @Actor
    public void left(LL_Result result) {
      BoundedWaits.stagger();
      result.r1 = Sides.statusOf(left::increment);
    }

    @Actor
    public void right() {
      right.delete();
      Sides.RIGHT.createSemaphore(name, 1, 0);
    }

    @Arbiter
    public void judge(LL_Result result) {
      CountingSemaphore next = Sides.LEFT.createSemaphore(name);
      result.r2 = next.read().value();
      next.delete();
    }
  }

  /** An opening that races the last close finds the contents, or makes a new section. */
  @JCStressTest
  @Outcome(id = "false, 7", expect = ACCEPTABLE, desc = "The opening won")
  @Outcome(id = "true, 0", expect = ACCEPTABLE, desc = "The close won")
  @Outcome(expect = FORBIDDEN, desc = "Half the old section and half a new one")
  @State
  public static class OpenSection {
    private final String name = newName();
    private final SharedMemory first = filled(name);

    @Actor
    public void left() {
      BoundedWaits.stagger();
      first.close();
    }

    @Actor
    public void right(ZJ_Result result) {
      try (SharedMemory second = Sides.RIGHT.createSharedMemory(name, Long.BYTES)) {
        result.r1 = second.created();
        result.r2 = second.getLong(0);
      }
    }

    private static SharedMemory filled(String name) {
      SharedMemory section = Sides.LEFT.createSharedMemory(name, Long.BYTES);
      section.setLong(0, 7);
      return section;
    }
  }
}
