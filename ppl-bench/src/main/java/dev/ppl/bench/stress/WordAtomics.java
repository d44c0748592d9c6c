package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.shm.Platform.Access;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import dev.ppl.shm.Words;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** The fence of {@link Words}, on which a team's wake-ups depend. */
@JCStressTest
@Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The left went first")
@Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The right went first")
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Both wrote first")
@Outcome(expect = FORBIDDEN, desc = "Reordered")
@State
public class WordAtomics {
  /** Far more than the states that exist at once. */
  private static final int PLACES = 1 << 16;

  private static final int LINE = 64 / Long.BYTES;
  private static final int COUNT = 2 * LINE * PLACES;
  private static final AtomicInteger NEXT = new AtomicInteger();
  private static final Side LEFT = new Side();
  private static final Side RIGHT = new Side();

  private final int x = 2 * LINE * (NEXT.getAndIncrement() & (PLACES - 1));
  private final int y = x + LINE;

  public WordAtomics() {
    LEFT.clear(x);
    LEFT.clear(y);
  }

  @Actor
  public void left(JJ_Result result) {
    result.r1 = LEFT.storeThenLoad(x, y);
  }

  @Actor
  public void right(JJ_Result result) {
    result.r2 = RIGHT.storeThenLoad(y, x);
  }

  private static final class Side extends Words {
    Side() {
      super(map(), 0, COUNT);
    }

    /** The file lies in the run's folder, which {@code ./stress} removes. */
    private static Region map() {
      Path path = Path.of(System.getProperty("ppl.dir"), "words-" + ProcessHandle.current().pid());
      long size = (long) COUNT * Long.BYTES;
      try (SharedFile file = Platforms.current().open(path, Access.CREATE_PRIVATE)) {
        file.reserve(0, size);
        return file.map(size);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    void clear(int index) {
      set(index, 0);
    }

    long storeThenLoad(int own, int other) {
      setVolatile(own, 1);
      return getVolatile(other);
    }
  }
}
