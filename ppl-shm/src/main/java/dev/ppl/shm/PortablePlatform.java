package dev.ppl.shm;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The back end that needs nothing but the JDK. */
final class PortablePlatform extends AbstractPlatform {
  static final String NAME = "portable";

  private PortablePlatform(String user) {
    super(user);
  }

  static Platform load() {
    return new PortablePlatform(
        UNIX ? effectiveUid() : System.getProperty("user.name", "").replaceAll("[^\\w-]", "_"));
  }

  private static String effectiveUid() {
    String status = ProcessInfo.read("/proc/self/status");
    int line = status.indexOf("\nUid:");
    if (line >= 0) {
      return status.substring(line).split("\t", 4)[2];
    }
    try {
      Path probe = Files.createTempFile("ppl-", null);
      try {
        return Integer.toUnsignedString((int) Files.getAttribute(probe, "unix:uid"));
      } finally {
        Files.delete(probe);
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(
          "cannot tell which user this is; set -Djava.io.tmpdir to a writable folder", failure);
    }
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public SharedFile open(Path file, Access access) throws IOException {
    requireLocal(file);
    return new PortableFile(file, access != Access.READ, SharedChannels.acquire(file, access));
  }

  @Override
  public ProcessWatch newWatch() {
    return new PortableWatch();
  }
}
