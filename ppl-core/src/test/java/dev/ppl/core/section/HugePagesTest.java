package dev.ppl.core.section;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.SharedLongs;
import dev.ppl.SharedMemory;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class HugePagesTest {
  private static final int MEBIBYTE = 1 << 20;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void everyParticipantMapsTheWholeHugePagesOfALargeArray() throws IOException {
    assumeTrue(Platforms.current().name().equals("native") && kernelCollapses());
    String refusals = refusals();
    SharedLongs array = sandbox.open().createLongs("large", 9 * MEBIBYTE / Long.BYTES);
    assumeTrue(refusals().equals(refusals), "the kernel has no huge pages to spare");
    SharedMemory theirs = sandbox.open().createSharedMemory("large", 0);
    List<String> mapping = mappingAt(theirs.address());
    assumeTrue(mapping.get(0).contains(" /dev/shm/"), "needs a tmpfs");

    for (long offset = 0; offset < theirs.size(); offset += MEBIBYTE) {
      assertThat(theirs.getLong(offset)).isZero();
      array.set(offset / Long.BYTES, offset + 1);
      assertThat(theirs.getLong(offset)).isEqualTo(offset + 1);
    }
    assertThat(mappingAt(theirs.address()))
        .filteredOn(line -> line.startsWith("ShmemPmdMapped:"))
        .first()
        .asString()
        .endsWith(" 8192 kB");
  }

  private static boolean kernelCollapses() throws IOException {
    Path settings = Path.of("/sys/kernel/mm/transparent_hugepage");
    if (!Files.exists(settings.resolve("hpage_pmd_size"))) {
      return false;
    }
    String[] version = System.getProperty("os.version").split("\\D", -1);
    return 1000 * Integer.parseInt(version[0]) + Integer.parseInt(version[1]) >= 6001
        && Files.readString(settings.resolve("hpage_pmd_size")).equals(2 * MEBIBYTE + "\n")
        && !Files.readString(settings.resolve("shmem_enabled")).contains("[deny]");
  }

  private static String refusals() throws IOException {
    return Files.readAllLines(Path.of("/proc/vmstat")).stream()
        .filter(line -> line.startsWith("thp_collapse_alloc_failed"))
        .findAny()
        .orElseThrow();
  }

  /** Returns the lines of smaps from a mapping's first on. */
  private static List<String> mappingAt(long address) throws IOException {
    return Files.readAllLines(Path.of("/proc/self/smaps")).stream()
        .dropWhile(line -> !line.startsWith(Long.toHexString(address) + "-"))
        .toList();
  }
}
