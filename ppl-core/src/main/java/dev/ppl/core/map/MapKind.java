package dev.ppl.core.map;

import static dev.ppl.core.map.MapLayout.COUNT;
import static dev.ppl.core.map.MapLayout.HEAP;
import static dev.ppl.core.map.MapLayout.LATCH;
import static dev.ppl.core.map.MapLayout.RESERVED;
import static dev.ppl.core.map.MapLayout.ROOT_LATCH;
import static dev.ppl.core.map.MapLayout.SEGMENTS;
import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import dev.ppl.SharedMap;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.store.Transaction;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The descriptor of maps. */
public final class MapKind implements ElementKind {
  public static final int CODE = 11;

  /** Creates or finds a map. */
  public static <K, V> SharedMap<K, V> create(
      ElementContext context, @Nullable String name, Codec<K> keys, Codec<V> values) {
    requireNonNull(keys, "keys");
    requireNonNull(values, "values");
    ElementInitializer initializer =
        new ElementInitializer() {
          @Override
          public ElementKind kind() {
            return new MapKind();
          }

          @Override
          public void initialize(ElementContext context, Transaction tx, int cell, long id)
              throws IOException {
            MapFile.create(context.dataFiles(), id);
          }
        };
    return new MapHandle<>((MapElement) context.create(name, initializer), keys, values);
  }

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "map";
  }

  @Override
  public boolean hasDataFile() {
    return true;
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new MapElement(context, key);
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) throws IOException {
    ByteBuffer header = element.readDataFile(HEAP, HEAP);
    long entries = 0;
    for (int number = 0; number < SEGMENTS; number++) {
      entries += header.getLong(MapLayout.segment(number) + COUNT);
    }
    figures.put("entries", entries);
    figures.put("reservedBytes", header.getLong(RESERVED));
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) throws IOException {
    Region file = check.mapDataFile(HEAP);
    check.requireFree(file, ROOT_LATCH);
    for (int number = 0; number < SEGMENTS; number++) {
      check.requireFree(file, MapLayout.segment(number) + LATCH);
    }
    ((MapElement) check.open()).verify(check);
  }
}
