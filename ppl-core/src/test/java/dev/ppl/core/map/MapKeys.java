package dev.ppl.core.map;

import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.SharedMap;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.store.CheckedReader;
import dev.ppl.core.store.ControlFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** Finds keys that meet in one table. */
public final class MapKeys {
  private MapKeys() {}

  /** Returns so many keys of the first segment, for a map whose codec is {@link Codec#ints}. */
  public static List<Integer> ofOneSegment(
      Application application, SharedMap<Integer, ?> map, int count) throws IOException {
    long seed = header(application, map).getLong(MapLayout.SEED);
    return IntStream.iterate(0, key -> key + 1)
        .filter(key -> MapLayout.segmentNumber(KeyBytes.hash(Codec.ints().encode(key), seed)) == 0)
        .limit(count)
        .boxed()
        .toList();
  }

  static ByteBuffer header(Application application, SharedMap<?, ?> map) throws IOException {
    ControlFile control = ((ApplicationImpl) application).context().control();
    return new ElementReader(control, new CheckedReader(control), map.id())
        .readDataFile(MapLayout.ROOT_LATCH, MapLayout.ROOT_LATCH);
  }
}
