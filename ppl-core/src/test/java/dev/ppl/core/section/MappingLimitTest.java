package dev.ppl.core.section;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.Application;
import dev.ppl.MemoryOptions;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.ZoneOptions;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platform.Access;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
@EnabledOnOs(OS.LINUX)
class MappingLimitTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  @TempDir Path directory;

  @Test
  void tooManyMappingsAreRefusedUntilSomeAreClosed() throws Exception {
    String limit = Files.readAllLines(Path.of("/proc/sys/vm/max_map_count")).get(0);
    assumeTrue(Long.parseLong(limit) < 100_000, "reaching the limit would take too long");
    String file = directory.resolve("file").toString();
    sandbox.open();
    sandbox.peer(joined -> exceedTheLimit(joined, Path.of(file))).join();
  }

  private static void exceedTheLimit(Application app, Path path) throws Exception {
    List<Region> regions = new ArrayList<>();
    // Mapping one file many times is much quicker than creating as many sections.
    try (SharedFile file = Platforms.current().open(path, Access.CREATE)) {
      file.reserve(0, 8);
      assertThatThrownBy(
              () -> {
                while (true) {
                  regions.add(file.map(8));
                }
              })
          .hasMessageContaining("vm.max_map_count");
    }
    // The JVM may have given up a few mappings of its own since.
    assertFails(
            Status.LIMIT_EXCEEDED,
            () -> {
              for (int i = 0; ; i++) {
                app.createSharedMemory("s" + i, 8);
              }
            })
        .hasMessageContaining("vm.max_map_count");
    assertFails(
        Status.LIMIT_EXCEEDED,
        () -> {
          while (true) {
            app.createMailbox(null, 64).send(new byte[1]);
          }
        });
    assertFails(
        Status.LIMIT_EXCEEDED,
        () -> {
          while (true) {
            app.createZone(null, ZoneOptions.firstFit()).allocate(8);
          }
        });
    assertFails(
        Status.LIMIT_EXCEEDED,
        () -> {
          for (int i = 0; ; i++) {
            app.createSharedMemory("f" + i, 8, MemoryOptions.defaults().file(path));
          }
        });
    assertThat(Call.of(() -> "a new thread runs").result()).isNotNull();
    regions.subList(0, 1000).forEach(Region::retire);
    regions.subList(0, 1000).clear();
    app.createSharedMemory("again", 8).setLong(0, 1);
    assertThat(regions).isNotEmpty();
  }

  @Test
  void closedSectionsGiveTheirAddressesBackWhenTheyAreNeeded() throws Exception {
    assumeTrue(Platforms.current().name().equals("native"), "would make 200,000 mappings");
    String file = directory.resolve("sparse").toString();
    try (RandomAccessFile sparse = new RandomAccessFile(file, "rw")) {
      sparse.setLength(1L << 40);
    } catch (IOException tooLong) {
      assumeTrue(false, "needs a sparse file of 1 TiB");
    }
    sandbox.open();
    sandbox
        .peer(
            joined -> {
              MemoryOptions options = MemoryOptions.defaults().file(Path.of(file)).readOnly();
              for (int i = 0; i < 300; i++) {
                try (SharedMemory section = joined.createSharedMemory("s", 0, options)) {
                  assertThat(section.size()).isEqualTo(1L << 40);
                }
              }
            },
            // No collection may come of its own accord.
            "-Xmx1g",
            "-Xmn512m")
        .join();
  }
}
