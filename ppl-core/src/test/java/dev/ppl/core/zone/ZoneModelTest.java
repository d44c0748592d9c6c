package dev.ppl.core.zone;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.testing.Sandbox;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class ZoneModelTest {
  private record Block(long reference, long size, byte fill) {}

  /** A positive step allocates that many bytes, and any other frees a block. */
  @Property(seed = "1988", tries = 120)
  void blocksKeepTheirContentsAndAreAllAccountedFor(
      @ForAll ZoneOptions.Algorithm algorithm,
      @ForAll @IntRange(min = 2, max = 9) int alignmentBits,
      @ForAll boolean limited,
      @ForAll boolean fillsFreed,
      @ForAll @Size(max = 300) List<@IntRange(min = -900, max = 1200) Integer> steps)
      throws Exception {
    ZoneOptions options =
        switch (algorithm) {
          case FIRST_FIT -> ZoneOptions.firstFit();
          case QUICK_FIT -> ZoneOptions.quickFit(32);
          case FREQUENT_SIZES -> ZoneOptions.frequentSizes(3);
          case FIXED_SIZE -> ZoneOptions.fixedSize(100);
        };
    options = options.alignment(1 << alignmentBits).extendSize(512);
    options = fillsFreed ? options.fillOnFree((byte) 0xA5) : options;
    try (Sandbox sandbox = new Sandbox()) {
      Zone zone = sandbox.open().createZone(null, limited ? options.limit(10_000) : options);
      List<Block> model = new ArrayList<>();
      byte fill = 0;
      for (int step : steps) {
        if (step > 0) {
          int bytes = algorithm == ZoneOptions.Algorithm.FIXED_SIZE ? 100 : step;
          try {
            Block block = new Block(zone.allocate(bytes), (bytes + 7) / 8 * 8L, ++fill);
            byte[] contents = new byte[(int) block.size];
            Arrays.fill(contents, fill);
            zone.block(block.reference).setBytes(0, contents);
            model.add(block);
          } catch (PplException e) {
            assertThat(e.status()).isEqualTo(Status.INSUFFICIENT_MEMORY);
            assertThat(limited && !model.isEmpty()).isTrue();
          }
        } else if (!model.isEmpty()) {
          release(zone, model.remove(-step % model.size()));
        }
        zone.verify();
        assertThat(zone.read().blocks()).isEqualTo(model.size());
        assertThat(zone.read().usedBytes()).isEqualTo(model.stream().mapToLong(Block::size).sum());
      }
      model.forEach(block -> release(zone, block));
    }
  }

  private static void release(Zone zone, Block block) {
    byte[] contents = new byte[(int) block.size];
    zone.block(block.reference).getBytes(0, contents);
    assertThat(contents).containsOnly(block.fill);
    zone.free(block.reference);
  }
}
