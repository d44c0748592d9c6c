package dev.ppl.core.zone;

import static dev.ppl.core.zone.ZoneLayout.BLOCK_HEADER;
import static dev.ppl.core.zone.ZoneLayout.HEAP;
import static dev.ppl.core.zone.ZoneLayout.RESERVED;

import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.FileLatch;
import dev.ppl.core.view.Scope;
import dev.ppl.shm.NoSpaceException;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One participant's mappings of a zone's file. When the zone outgrows the latest, the whole file is
 * mapped anew at twice the length; the earlier mappings stay for the blocks taken through them.
 */
final class ZoneFile implements DataFiles.Attachment {
  private static final long SHORTEST_MAPPING = 1 << 20;

  /** Reserving ahead keeps system calls rare even when the extend size is small. */
  private static final long MOST_RESERVED_AHEAD = 4 << 20;

  final FileLatch latch;

  private final Scope scope = new Scope(null);
  private final DataFiles files;
  private final long id;
  private final List<Region> mappings = new ArrayList<>();

  /** Replaced only under the latch. */
  private Blocks blocks;

  private @Nullable BlockLease lease;

  ZoneFile(ElementContext context, long id, SharedFile file) throws IOException {
    files = context.dataFiles();
    this.id = id;
    Region first = file.map(SHORTEST_MAPPING);
    mappings.add(first);
    latch = new FileLatch(context, first, ZoneLayout.LATCH);
    blocks = new Blocks(first, ZoneSettings.read(first));
  }

  /** Makes the file of a new zone. */
  static void create(DataFiles files, long id, ZoneSettings settings, long initialSize)
      throws IOException {
    long heap = initialSize == 0 ? 0 : settings.growth(0, Math.min(initialSize, settings.limit()));
    try (SharedFile file = files.create(id, HEAP + heap + BLOCK_HEADER)) {
      // The portable back end extends a file to its mapping, which is safe only here and under the
      // latch.
      Region memory = file.map(Math.max(SHORTEST_MAPPING, HEAP + heap + BLOCK_HEADER));
      try {
        new Blocks(memory, settings).format(heap);
      } finally {
        memory.retire();
      }
    }
  }

  /** Returns the blocks of a recent mapping, without the latch; see {@link Blocks#isReady}. */
  Blocks recentBlocks() {
    return blocks;
  }

  /** Returns the blocks, all mapped and repaired, to a thread that has just taken the latch. */
  Blocks blocks() throws IOException {
    if (blocks.memory.getLong(RESERVED) > blocks.memory.length()) {
      remap();
    }
    blocks.repair();
    return blocks;
  }

  /** Returns the lease on the latest mapping, under the latch. */
  BlockLease lease(SharedZone zone) {
    if (lease == null || lease.region() != blocks.memory) {
      lease = new BlockLease(zone, blocks.memory, scope);
    }
    return lease;
  }

  private void remap() throws IOException {
    try (SharedFile file = files.open(id)) {
      Region memory = file.map(2 * blocks.memory.getLong(RESERVED));
      mappings.add(memory);
      blocks = new Blocks(memory, blocks.settings);
    }
  }

  /** Grows the heap by the extend size or else by what a block needs; false at the limit. */
  boolean growFor(long size) throws IOException {
    ZoneSettings settings = blocks.settings;
    long heap = blocks.heapLength();
    long shortfall = blocks.shortfall(size);
    long least = settings.growth(heap, shortfall);
    if (least == 0 || least < shortfall) {
      return false;
    }
    long growth = settings.growth(heap, Math.max(shortfall, settings.extendSize()));
    try {
      long ahead = Math.min(heap / 8, MOST_RESERVED_AHEAD);
      reserve(heap + growth, Math.min(heap + growth + ahead, settings.limit()));
    } catch (NoSpaceException nearlyFull) {
      growth = least;
      reserve(heap + growth, heap + growth);
    }
    blocks().extend(growth);
    return true;
  }

  private void reserve(long neededHeap, long wantedHeap) throws IOException {
    long reserved = blocks.memory.getLong(RESERVED);
    if (HEAP + neededHeap + BLOCK_HEADER > reserved) {
      long length = HEAP + wantedHeap + BLOCK_HEADER;
      try (SharedFile file = files.open(id)) {
        file.reserve(reserved, length - reserved);
      }
      blocks.memory.setLongRelease(RESERVED, length);
    }
  }

  @Override
  public void quiesce() {
    latch.quiesce();
  }

  @Override
  public void detach() {
    for (Region mapping : mappings) {
      scope.revokeAndRetire(mapping);
    }
  }
}
