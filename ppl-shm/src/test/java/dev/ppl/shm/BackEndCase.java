package dev.ppl.shm;

import dev.ppl.shm.Platform.Access;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a subclass's tests on each back end, and closes what they open. */
@ParameterizedClass
@ValueSource(strings = {"native", "portable"})
@EnabledOnOs(OS.LINUX)
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class BackEndCase {
  static final int LENGTH = 8192;

  @Parameter String name;
  @TempDir Path directory;
  private final List<AutoCloseable> opened = new ArrayList<>();

  Platform platform() {
    return Platforms.named(name);
  }

  Path path() {
    return directory.resolve("file");
  }

  <T extends AutoCloseable> T closeLater(T resource) {
    opened.add(resource);
    return resource;
  }

  SharedFile open(Path path, Access access) throws IOException {
    return closeLater(platform().open(path, access));
  }

  /** Opens the test's file, with {@link #LENGTH} bytes reserved. */
  SharedFile open() throws IOException {
    SharedFile file = open(path(), Access.CREATE_PRIVATE);
    file.reserve(0, LENGTH);
    return file;
  }

  FilePeer peer() throws IOException {
    return closeLater(new FilePeer(name, path()));
  }

  static void waitUntil(Callable<Boolean> condition) throws Exception {
    while (!condition.call()) {
      Thread.sleep(2);
    }
  }

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable resource : opened) {
      resource.close();
    }
  }
}
