package dev.ppl.core.view;

import static dev.ppl.core.testing.Await.assertFails;

import dev.ppl.Application;
import dev.ppl.LongArray;
import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** An access that races with a close is to the real bytes, or else fails with CLOSED. */
class RacingCloseTest {
  private static final int LENGTH = 1 << 17;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  @TempDir Path directory;

  /** Closes its scope between a write's check and its store. */
  private static final class ClosingRegion extends Region {
    final Scope scope = new Scope(null);

    ClosingRegion(Region original) {
      super(original);
    }

    @Override
    public void setByte(long offset, byte value) {
      scope.revokeAndRetire(this);
      super.setByte(offset, value);
    }

    @Override
    public void setShort(long offset, short value) {
      scope.revokeAndRetire(this);
      super.setShort(offset, value);
    }

    @Override
    public void setInt(long offset, int value) {
      scope.revokeAndRetire(this);
      super.setInt(offset, value);
    }

    @Override
    public void setLong(long offset, long value) {
      scope.revokeAndRetire(this);
      super.setLong(offset, value);
    }

    @Override
    public void setIntVolatile(long offset, int value) {
      scope.revokeAndRetire(this);
      super.setIntVolatile(offset, value);
    }

    @Override
    public void setLongVolatile(long offset, long value) {
      scope.revokeAndRetire(this);
      super.setLongVolatile(offset, value);
    }

    @Override
    public void setBytes(long offset, byte[] from, int start, int count) {
      scope.revokeAndRetire(this);
      super.setBytes(offset, from, start, count);
    }
  }

  @Test
  void writeThatACloseOvertakesFails() throws IOException {
    List<Consumer<Memory>> writes =
        List.of(
            memory -> memory.setByte(0, (byte) 1),
            memory -> memory.setShort(0, (short) 1),
            memory -> memory.setInt(0, 1),
            memory -> memory.setLong(0, 1),
            memory -> memory.setFloat(0, 1),
            memory -> memory.setDouble(0, 1),
            memory -> memory.setIntVolatile(0, 1),
            memory -> memory.setLongVolatile(0, 1),
            memory -> memory.setBytes(0, new byte[8]));
    for (Consumer<Memory> write : writes) {
      try (FileLease file = FileLease.writable(directory.resolve("file"), 8)) {
        ClosingRegion region = new ClosingRegion(file.region());
        assertFails(
            Status.CLOSED, () -> write.accept(new FileLease(region, false, region.scope).all()));
      }
    }
  }

  @Test
  @Tag("slow")
  void compiledSumIsRightOrClosedAfterManyCloses() throws Exception {
    Application app = sandbox.open();
    SharedMemory lent = app.createSharedMemory("lent", 8L * LENGTH);
    Peer peer =
        sandbox.peer(
            joined -> {
              startBusyThread();
              closeManySections(joined, 70, 8);
              SharedMemory section = joined.createSharedMemory("s", 8L * LENGTH);
              sumWhile(section, section::close);
              Zone zone = joined.createZone("z", ZoneOptions.firstFit());
              sumWhile(zone.block(zone.allocate(8L * LENGTH)), zone::delete);
              sumWhile(lent, () -> Peer.say("close yours"));
              sumWhile(joined.createSharedMemory("s", 8L * LENGTH), joined::close);
            },
            "-XX:TieredStopAtLevel=4",
            "-Xbatch");
    peer.expect("CLOSED");
    peer.expect("gone");
    peer.expect("close yours");
    lent.close();
    peer.expect("CLOSED");
    peer.expect("CLOSED");
  }

  @Test
  @Tag("slow")
  void sectionsClosedBesideABusyThreadGiveTheirSpaceBack() throws Exception {
    sandbox
        .peer(
            joined -> {
              startBusyThread();
              closeManySections(joined, 200, 4096);
              if (Platforms.current().name().equals("native")) {
                Await.until(
                    () ->
                        Files.readAllLines(Path.of("/proc/self/maps")).stream()
                            .noneMatch(
                                line -> line.contains(" rw-s ") && line.endsWith("(deleted)")));
              }
            })
        .join();
  }

  @Test
  @Tag("slow")
  void closingAgainFinishesACloseThatAnErrorCutShort() {
    sandbox
        .peer(
            joined -> {
              SharedMemory section = joined.createSharedMemory("s", 8);
              LongArray longs = section.asLongs();
              Scope scope = ((View) longs).lease();
              // What is left of this JVM's first close, if it raced with the making of the array.
              for (String name : List.of("closed", "closedPlain")) {
                Field flag = Scope.class.getDeclaredField(name);
                flag.setAccessible(true);
                flag.setBoolean(scope, true);
              }
              scope.revoke();
              assertFails(Status.CLOSED, () -> longs.get(0));
              Peer.say("CLOSED");
            })
        .expect("CLOSED");
  }

  private static void startBusyThread() {
    Thread busy =
        new Thread(
            () -> {
              while (true) {
                Thread.onSpinWait();
              }
            });
    busy.setDaemon(true);
    busy.start();
  }

  private static void closeManySections(Application app, int count, long size) {
    for (int i = 0; i < count; i++) {
      try (SharedMemory scratch = app.createSharedMemory("scratch", size)) {
        scratch.asLongs().set(0, 1);
      }
    }
  }

  /** Says how a thread that keeps adding up ones ends when its memory is closed. */
  private static void sumWhile(Memory memory, Runnable closing) throws Exception {
    long[] ones = new long[LENGTH];
    Arrays.fill(ones, 1);
    LongArray longs = memory.slice(0, 8L * LENGTH).asLongs();
    longs.set(0, ones);
    AtomicInteger sums = new AtomicInteger();
    Call<String> reader =
        Call.of(
            () -> {
              try {
                while (sumsAreRight(longs)) {
                  sums.incrementAndGet();
                }
                return "a wrong sum";
              } catch (PplException failure) {
                return failure.status() == Status.CLOSED ? "CLOSED" : "gone";
              }
            });
    // With -Xbatch the loop cannot have run this often without having been compiled.
    Await.until(() -> sums.get() > 3);
    closing.run();
    Peer.say(reader.result());
  }

  /** Runs for long without any call or fence, which would make it notice a close by itself. */
  private static boolean sumsAreRight(LongArray longs) {
    for (int pass = 0; pass < 256; pass++) {
      long sum = 0;
      for (int i = 0; i < LENGTH; i++) {
        sum += longs.get(i);
      }
      if (sum != LENGTH) {
        return false;
      }
    }
    return true;
  }
}
