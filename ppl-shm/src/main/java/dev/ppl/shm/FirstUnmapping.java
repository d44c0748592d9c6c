package dev.ppl.shm;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;

/**
 * The JDK unmaps a collected buffer on its Reference Handler thread, and needs heap the first time,
 * to link a native method. If there is none, that thread ends for good. This has the first
 * unmapping happen at once, on a thread that can survive the failure.
 */
final class FirstUnmapping {
  private static volatile boolean done;

  private FirstUnmapping() {}

  /** Maps and unmaps the first byte of a file that has one, unless this JVM has done so. */
  static void ensureDone(SharedChannels file) throws IOException {
    if (!done) {
      UninterruptibleIo.call(
          () -> {
            mapAndUnmap(file.channel());
            return null;
          });
      done = true;
    }
  }

  private static void mapAndUnmap(FileChannel channel) throws IOException {
    if (UnsafeAccess.IS_AVAILABLE) {
      UnsafeAccess.unmap(channel.map(MapMode.READ_ONLY, 0, 1));
      return;
    }
    try {
      Class<?> arenas = Class.forName("java.lang.foreign.Arena");
      try (AutoCloseable arena = (AutoCloseable) arenas.getMethod("ofConfined").invoke(null)) {
        FileChannel.class
            .getMethod("map", MapMode.class, long.class, long.class, arenas)
            .invoke(channel, MapMode.READ_ONLY, 0L, 1L, arena);
      }
    } catch (Exception unavailable) {
      if (unavailable.getCause() instanceof Error error) {
        throw error;
      }
      Log.debug("cannot unmap a buffer ahead of the garbage collector: " + unavailable);
    }
  }
}
