package dev.ppl.core.zone;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Memory;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ZoneTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  static Stream<ZoneOptions> algorithms() {
    return Stream.of(
        ZoneOptions.firstFit(),
        ZoneOptions.quickFit(16),
        ZoneOptions.frequentSizes(2),
        ZoneOptions.fixedSize(64));
  }

  private static long placeOf(long reference) {
    return ZoneLayout.bytes(reference);
  }

  @ParameterizedTest
  @MethodSource("algorithms")
  @Tag("slow")
  void blocksOutliveTheirAllocatorAndAreFreedByAnotherAfterGrowth(ZoneOptions options)
      throws Exception {
    Zone zone = app.createZone("z", options);
    WorkQueue references = app.createWorkQueue("q");
    Memory early = zone.block(zone.allocate(64));
    sandbox
        .peer(
            joined -> {
              for (int i = 0; i < 40_000; i++) {
                long reference = zone.allocate(64);
                zone.block(reference).setLong(56, i);
                references.insert(reference);
              }
              early.setLong(0, 42);
            })
        .join();
    for (int i = 0; i < 40_000; i++) {
      long reference = references.remove();
      assertThat(zone.block(reference).getLong(56)).isEqualTo(i);
      zone.free(reference);
    }
    assertThat(early.getLong(0)).isEqualTo(42);
    assertThat(zone.read().blocks()).isOne();
    zone.verify();
  }

  @ParameterizedTest
  @MethodSource("algorithms")
  void doubleFreesAndForeignReferencesChangeNothing(ZoneOptions options) {
    Zone zone = app.createZone("z", options);
    long stale = zone.allocate(64);
    zone.free(stale);
    assertFails(Status.BAD_BLOCK, () -> zone.free(stale));
    long live = zone.allocate(64);
    assertThat(placeOf(live)).isEqualTo(placeOf(stale));
    long foreign = app.createZone("other", options).allocate(64);
    for (long bad : new long[] {stale, foreign, live + 8, live + 1, 0, -1, -live, Long.MAX_VALUE}) {
      assertFails(Status.BAD_BLOCK, () -> zone.free(bad));
      assertFails(Status.BAD_BLOCK, () -> zone.block(bad));
    }
    assertThat(zone.read().blocks()).isOne();
    zone.reset();
    assertFails(Status.BAD_BLOCK, () -> zone.free(live));
    assertThat(zone.read().usedBytes()).isZero();
    zone.verify();
  }

  @Test
  void firstFitMergesNeighboursAndQuickFitKeepsThemForTheirSize() {
    for (boolean quick : List.of(false, true)) {
      Zone zone =
          app.createZone(
              null, quick ? ZoneOptions.quickFit(8).smallestBlockSize(32) : ZoneOptions.firstFit());
      long first = zone.allocate(40);
      long second = zone.allocate(40);
      zone.free(first);
      zone.free(second);
      assertThat(zone.show()).contains((quick ? 2 : 0) + " on lookaside lists");
      assertThat(placeOf(zone.allocate(40))).isEqualTo(placeOf(quick ? second : first));
    }
  }

  @Test
  void frequentSizesGivesItsSlotToTheSizeThatIsFreedMost() {
    Zone zone = app.createZone("z", ZoneOptions.frequentSizes(1));
    List<Long> small = Stream.generate(() -> zone.allocate(16)).limit(5).toList();
    List<Long> large = Stream.generate(() -> zone.allocate(400)).limit(12).toList();
    small.forEach(zone::free);
    assertThat(zone.show()).contains("; 5 on lookaside lists");
    large.forEach(zone::free);
    assertThat(zone.show()).contains("; 7 on lookaside lists");
  }

  @Test
  void theLimitIsReachedOnlyAfterLookasideBlocksHaveBeenMerged() {
    Zone zone = app.createZone("z", ZoneOptions.quickFit(16).limit(20_000));
    List<Long> blocks = new ArrayList<>();
    assertFails(
            Status.INSUFFICIENT_MEMORY,
            () -> Stream.generate(() -> zone.allocate(64)).forEach(blocks::add))
        .hasMessageContaining("ZoneOptions.limit");
    assertThat(blocks).hasSizeBetween(200, 20_000 / 96);
    blocks.forEach(zone::free);
    assertThat(zone.block(zone.allocate(19_000)).size()).isEqualTo(19_000);
    assertThat(zone.read().reservedBytes()).isEqualTo(20_000);
  }

  @Test
  void badSizesChangeNothing() {
    Zone zone = app.createZone("z", ZoneOptions.firstFit().initialSize(4096));
    assertThatIllegalArgumentException().isThrownBy(() -> zone.allocate(0));
    assertFails(Status.INSUFFICIENT_MEMORY, () -> zone.allocate(Long.MAX_VALUE));
    assertFails(Status.INSUFFICIENT_MEMORY, () -> zone.allocate(1L << 43));
    assertThat(zone.read()).isEqualTo(new Zone.State(0, 0, 4096));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> app.createZone("f", ZoneOptions.fixedSize(8)).allocate(9));
    assertFails(
        Status.INSUFFICIENT_MEMORY,
        () -> app.createZone("huge", ZoneOptions.firstFit().initialSize(Long.MAX_VALUE)));
    assertThat(app.find("huge", Zone.class)).isEmpty();
    assertThat(sandbox.files()).hasSize(3);
  }

  @Test
  void blocksAreRoundedAlignedAndFilled() {
    Zone zone =
        app.createZone(
            "z",
            ZoneOptions.firstFit()
                .blockSize(32)
                .alignment(512)
                .fillOnAllocate((byte) 7)
                .fillOnFree((byte) -1));
    for (int bytes : List.of(1, 33, 9_000)) {
      long reference = zone.allocate(bytes);
      Memory block = zone.block(reference);
      byte[] contents = new byte[(bytes + 31) / 32 * 32];
      assertThat(block.size()).isEqualTo(contents.length);
      assertThat(block.address() % 512).isZero();
      block.getBytes(0, contents);
      assertThat(contents).containsOnly(7);
      zone.allocate(1);
      zone.free(reference);
      block.getBytes(0, contents);
      assertThat(contents).containsOnly(-1);
    }
  }

  @Test
  void verifyReportsAWritePastABlockAndResetMendsIt() throws Exception {
    Zone zone = app.createZone("z", ZoneOptions.firstFit());
    long reference = zone.allocate(64);
    strayWrite(zone, placeOf(reference) + 64, -1);
    assertFails(Status.BAD_ZONE, zone::verify).hasMessageContaining("\"z\"");
    zone.reset();
    zone.verify();
  }

  @Test
  void aRepairNeitherHidesASpoiltLengthNorFreesTheBlocksBehindIt() throws Exception {
    Zone zone = app.createZone("z", ZoneOptions.firstFit());
    long spoilt = zone.allocate(64);
    long behind = zone.allocate(64);
    strayWrite(zone, placeOf(spoilt) - ZoneLayout.BLOCK_HEADER + ZoneLayout.LENGTH, 0);
    // The state that a holder of the latch leaves if it dies.
    strayWrite(zone, ZoneLayout.BUSY, ZoneLayout.CHANGING);
    assertFails(Status.BAD_ZONE, zone::verify);
    assertThat(placeOf(zone.allocate(1024))).isGreaterThan(placeOf(behind));
    zone.reset();
    zone.verify();
  }

  @Test
  void aSpoiltLinkFailsAnAllocationAndNotTheJvm() throws Exception {
    Zone zone = app.createZone("z", ZoneOptions.quickFit(16));
    for (long link : new long[] {Double.doubleToLongBits(2), Long.MIN_VALUE, -8, 1L << 29}) {
      long reference = zone.allocate(64);
      zone.free(reference);
      strayWrite(zone, placeOf(reference) - ZoneLayout.BLOCK_HEADER + ZoneLayout.NEXT, link);
      zone.allocate(64);

      assertFails(Status.BAD_ZONE, () -> zone.allocate(64));
      zone.reset();
      zone.verify();
    }
  }

  @Test
  void aSpoiltEndOfTheHeapLetsNoReferenceOutOfTheMapping() throws Exception {
    Zone zone = app.createZone("z", ZoneOptions.firstFit());
    long end = ZoneLayout.HEAP + zone.read().reservedBytes();
    strayWrite(zone, ZoneLayout.END, 1L << 43);

    assertFails(Status.BAD_ZONE, () -> zone.free(1L << 42));
    assertFails(Status.BAD_ZONE, () -> zone.block(1L << 42));
    strayWrite(zone, ZoneLayout.END, end);
  }

  private void strayWrite(Zone zone, long offset, long value) throws IOException {
    Path path = ((ApplicationImpl) app).context().control().dataFile(zone.id());
    try (SharedFile file = Platforms.current().open(path, Platform.Access.WRITE)) {
      Region raw = file.map(file.size());
      raw.setLong(offset, value);
      raw.retire();
    }
  }

  @Test
  void blocksOfADeletedZoneFailCleanly() {
    Zone zone = app.createZone("z", ZoneOptions.firstFit());
    Memory block = zone.block(zone.allocate(8));
    zone.delete();
    assertFails(Status.NO_SUCH_ELEMENT, () -> block.getLong(0));
    assertFails(Status.NO_SUCH_ELEMENT, () -> zone.allocate(0));
    assertThat(sandbox.files()).hasSize(1);
  }

  @Test
  void verifyNoticesAWriteIntoAFreedBlockThatWasFilled() {
    for (ZoneOptions options : List.of(ZoneOptions.firstFit(), ZoneOptions.fixedSize(40))) {
      for (int offset : new int[] {0, 13, 39}) {
        Zone zone = app.createZone(null, options.fillOnFree((byte) -1));
        List<Long> references = Stream.generate(() -> zone.allocate(40)).limit(3).toList();
        Memory stale = zone.block(references.get(1));
        stale.setBytes(0, new byte[40]);
        List.of(0, 2, 1).forEach(number -> zone.free(references.get(number)));
        zone.verify();
        stale.setByte(offset, (byte) 0);
        assertFails(Status.BAD_ZONE, zone::verify).hasMessageContaining("after it was freed");
        zone.reset();
        zone.verify();
      }
    }
  }

  /**
   * The JDK extends a file for a mapping by reading its length and then setting it. Without the
   * latch, that could cut off what another participant has allocated in between.
   */
  @Test
  void onThePortableBackEndAFirstUseNeverSetsTheFilesLength() throws IOException {
    ApplicationOptions options =
        ApplicationOptions.named("portable").directory(sandbox.directory());
    try (ApplicationImpl application = ApplicationImpl.open(Platforms.named("portable"), options)) {
      Zone zone = application.createZone("z", ZoneOptions.firstFit());
      Path file = application.context().control().dataFile(zone.id());
      long length = Files.size(file);
      assertThat(zone.read().blocks()).isZero();
      assertThat(Files.size(file)).isEqualTo(length);
    }
  }
}
