package dev.ppl.core.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Ppl;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.Folder;
import dev.ppl.shm.Deletions;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestWatcher;

/**
 * One test's application, in a directory of its own. Afterwards it ends the peers, audits and
 * leaves the application, and checks that no file is left. Register it as a field, or use it as a
 * resource.
 */
public final class Sandbox implements AfterEachCallback, TestWatcher, AutoCloseable {
  public static final String NAME = "test";

  private final List<Application> applications = new CopyOnWriteArrayList<>();
  private final List<Peer> peers = new CopyOnWriteArrayList<>();
  private Path directory;

  public synchronized Path directory() {
    if (directory == null) {
      try {
        Path memory = Path.of(System.getProperty("ppl.test.dir", "/dev/shm"));
        directory =
            Files.isWritable(memory)
                ? Files.createTempDirectory(memory, "ppl-test")
                : Files.createTempDirectory("ppl-test");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return directory;
  }

  /** The folder that holds the application's files. */
  public Path folder() {
    return Platforms.current().folderIn(directory());
  }

  public ApplicationOptions options() {
    return ApplicationOptions.named(NAME).directory(directory());
  }

  /** A further participation of this JVM. */
  public Application open() {
    return open(options());
  }

  public Application open(ApplicationOptions options) {
    Application application = Ppl.open(options);
    applications.add(application);
    return application;
  }

  /** Starts a JVM that joins by name and runs a script; returns once it has joined. */
  public Peer peer(Peer.Script script, String... jvmOptions) {
    return peerUnder(List.of(), script, jvmOptions);
  }

  /** Starts a peer through a command such as {@code unshare}. */
  public Peer peerUnder(List<String> wrapper, Peer.Script script, String... jvmOptions) {
    Peer peer = new Peer(directory(), wrapper, script, jvmOptions);
    peers.add(peer);
    peer.awaitJoined();
    return peer;
  }

  private void audit() {
    Set<String> audited = new HashSet<>();
    for (Application application : applications) {
      boolean open = !((ApplicationImpl) application).context().lifecycle().isClosed();
      if (open && audited.add(application.name())) {
        Await.sound(application);
      }
    }
  }

  /** The library's files, which may be none. */
  public List<Path> files() {
    try {
      return Files.isDirectory(folder()) ? NeededFiles.among(Folder.list(folder())) : List.of();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    close();
  }

  /** A disabled test gets no {@link #afterEach}, though its fields may have opened applications. */
  @Override
  public void testDisabled(ExtensionContext context, Optional<String> reason) {
    try {
      close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    if (directory == null) {
      return;
    }
    try {
      peers.forEach(Peer::kill);
      try {
        audit();
      } finally {
        applications.forEach(Application::close);
      }
      if (!peers.isEmpty() && Files.isDirectory(folder())) {
        Folder.sweep(Platforms.current(), folder());
      }
      assertThat(files()).as("files left behind").isEmpty();
    } finally {
      try (Stream<Path> all = Files.walk(directory)) {
        for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
          Deletions.tryDelete(Platforms.current(), path);
        }
      }
    }
  }
}
