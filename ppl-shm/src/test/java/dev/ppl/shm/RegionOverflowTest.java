package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.shm.Platform.Access;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongConsumer;
import org.junit.jupiter.api.Test;

/** Callers rely on a write either being made or throwing, but never both. */
class RegionOverflowTest extends BackEndCase {
  @Test
  void aWriteThatOverflowsTheStackWasNotMade() throws Exception {
    // The JVM may compile a buffer's methods, whose frames then shrink, long before the fences.
    Process writer =
        new ProcessBuilder(
                FilePeer.java(),
                "-Dppl.platform=" + name,
                "-Xbatch",
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-XX:CompileCommand=quiet",
                "-XX:CompileCommand=exclude,dev.ppl.shm.Region::*",
                "-XX:CompileCommand=exclude,dev.ppl.shm.Words::*",
                "-XX:CompileCommand=exclude,*::fullFence",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                Writer.class.getName(),
                path().toString())
            .redirectErrorStream(true)
            .start();
    closeLater(writer::destroyForcibly);
    assertThat(writer.inputReader().lines()).hasSize(9).containsOnly("overflowed without writing");
  }

  /** Makes each kind of write at every depth near the end of the stack, and prints what it saw. */
  static final class Writer {
    private static final int WARM_UP_WRITES = 5_000;
    private static final int MOST_TRIES = 10_000;

    private final Region region;
    private final LongConsumer write;

    /** Each try writes a word of its own, since reading it back there could overflow too. */
    private final boolean[] overflowed = new boolean[MOST_TRIES];

    private int tries;

    private Writer(Region region, LongConsumer write) {
      this.region = region;
      this.write = write;
    }

    public static void main(String[] args) throws IOException {
      SharedFile file = Platforms.current().open(Path.of(args[0]), Access.CREATE_PRIVATE);
      file.reserve(0, MOST_TRIES * Long.BYTES);
      Region region = file.map(MOST_TRIES * Long.BYTES);
      Words words = new Words(region, 0, MOST_TRIES) {};
      for (LongConsumer write :
          List.<LongConsumer>of(
              offset -> region.setLong(offset, 1),
              offset -> region.setLongRelease(offset, 1),
              offset -> region.setLongVolatile(offset, 1),
              offset -> region.compareAndSetLong(offset, 0, 1),
              offset -> region.getAndAddLong(offset, 1),
              offset -> words.set((int) offset / Long.BYTES, 1),
              offset -> words.setRelease((int) offset / Long.BYTES, 1),
              offset -> words.setVolatile((int) offset / Long.BYTES, 1),
              offset -> words.compareAndSet((int) offset / Long.BYTES, 0, 1))) {
        System.out.println(new Writer(region, write).run());
      }
    }

    private String run() {
      for (int i = 0; i < WARM_UP_WRITES; i++) {
        write.accept(0);
      }
      region.fill(0, region.length(), (byte) 0);
      tryFromTheEndOfTheStack();
      for (int i = 0; i < tries; i++) {
        if (overflowed[i] && region.getLong((long) i * Long.BYTES) != 0) {
          return "wrote and then overflowed";
        }
      }
      return overflowed[0] ? "overflowed without writing" : "never overflowed";
    }

    /** Tells whether a write has succeeded further down. */
    @SuppressWarnings("InfiniteRecursion") // it ends at the overflow
    private boolean tryFromTheEndOfTheStack() {
      try {
        if (tryFromTheEndOfTheStack()) {
          return true;
        }
      } catch (StackOverflowError end) {
        // The tries begin here.
      }
      int number = tries++;
      try {
        write.accept((long) number * Long.BYTES);
        return true;
      } catch (StackOverflowError expected) {
        overflowed[number] = true;
        return false;
      }
    }
  }
}
