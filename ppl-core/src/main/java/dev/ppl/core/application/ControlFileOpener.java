package dev.ppl.core.application;

import dev.ppl.ApplicationOptions;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.Admission;
import dev.ppl.core.roster.AdmissionLock;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Failures;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.store.Header;
import dev.ppl.core.trace.TraceFiles;
import dev.ppl.shm.Deletions;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platform.Access;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Forms or joins an application, as far as a slot in its roster. */
final class ControlFileOpener {
  /*
   * Invariant: under the admission lock, a file with a liveness lock is a whole application, and one
   *   without is empty or dead.
   * Takes effect: when the newcomer's slot turns active.
   * Death: the kernel frees the admission lock. A half-formed file has no liveness lock, so the next opener removes it.
   * Progress: blocking, on the admission lock and on the exiting processes of a removed application.
   *
   * Windows cannot delete a file that any process has mapped, and only the garbage collector unmaps.
   * Nor is it safe to reuse such a file, since a late thread of the old application may still write to
   * it. The new application then gets a substitute (see FileNames). At most one file of a name is in
   * use, because every application is formed under the admission lock of the name's usual file, after
   * a look for a substitute that is in use.
   */

  private static final int BY_NAME = -1;

  private final Platform platform;
  private final ApplicationOptions options;
  private final String name;
  private final Path path;
  private final int reservedIndex;

  private ControlFileOpener(
      Platform platform, ApplicationOptions options, String name, Path path, int reservedIndex) {
    this.platform = platform;
    this.options = options;
    this.name = name;
    this.path = path;
    this.reservedIndex = reservedIndex;
  }

  /** Forms or joins the application that the options name, or forms a private one. */
  static Roster open(Platform platform, ApplicationOptions options) {
    Path folder = platform.folderIn(Folder.createDirectory(options.directory().orElse(null)));
    String name = options.name().orElse(FileNames.privateName(randomNumber()));
    try {
      platform.ensurePrivateFolder(folder);
      Folder.sweep(platform, folder);
      return new ControlFileOpener(
              platform, options, name, FileNames.control(folder, name), BY_NAME)
          .open();
    } catch (IOException e) {
      throw Failures.of("open application \"" + name + "\"", folder, e);
    }
  }

  private Roster open() throws IOException {
    while (true) {
      Roster roster;
      try {
        roster = tryOpen(path, options.isJoinOnly() ? Access.WRITE : Access.CREATE_PRIVATE);
      } catch (NoSuchFileException e) {
        if (!options.isJoinOnly()) {
          throw e;
        }
        Path substitute = findSubstitute();
        if (substitute == null) {
          throw noSuchApplication();
        }
        roster = tryJoin(substitute);
      }
      if (roster != null) {
        return roster;
      }
    }
  }

  /** Returns null if the files have changed, so that the caller must start over. */
  private @Nullable Roster tryOpen(Path control, Access access) throws IOException {
    SharedFile file = platform.open(control, access);
    boolean admitted = false;
    try {
      AdmissionLock.lock(file, Long.MAX_VALUE);
      Roster roster = file.isStillNamed() ? openOrReclaim(control, file, access) : null;
      if (roster != null && roster.control().path().equals(control)) {
        file.unlockAdmission();
        admitted = true;
      }
      return roster;
    } finally {
      if (!admitted) {
        file.close(); // To the others, a participant that was admitted here has now died.
      }
    }
  }

  private @Nullable Roster tryJoin(Path substitute) throws IOException {
    try {
      return tryOpen(substitute, Access.WRITE);
    } catch (NoSuchFileException endedMeanwhile) {
      return null;
    }
  }

  private @Nullable Path findSubstitute() throws IOException {
    return options.name().isPresent() ? Folder.findSubstitute(platform, path) : null;
  }

  /** Takes the slot that a spawner has reserved. */
  static Roster attach(Platform platform, Path control, int index) {
    ApplicationOptions options = ApplicationOptions.defaults().joinOnly();
    try {
      return new ControlFileOpener(platform, options, control.toString(), control, index).open();
    } catch (IOException e) {
      throw Failures.of("join the spawner", Objects.requireNonNull(control.getParent()), e);
    }
  }

  /** Does the work of {@link #tryOpen}, under the file's admission lock. */
  private @Nullable Roster openOrReclaim(Path control, SharedFile file, Access access)
      throws IOException {
    if (Folder.isInUse(file)) {
      return join(control, file);
    }
    boolean mayForm = access == Access.CREATE_PRIVATE;
    if (!control.equals(path)) {
      return mayForm ? form(control, file) : null;
    }
    Path substitute = findSubstitute();
    if (substitute == null && file.size() == 0 && mayForm) {
      return form(control, file);
    }
    if (!Header.isOurs(file)) {
      throw Header.damaged(path, "it does not begin like one");
    }
    boolean removed = Folder.remove(platform, path).contains(path);
    if (substitute != null) {
      return tryJoin(substitute);
    } else if (removed) {
      return null;
    } else if (!mayForm) {
      throw noSuchApplication();
    }
    return tryOpen(FileNames.substitute(path, randomNumber()), access);
  }

  private Roster form(Path at, SharedFile file) throws IOException {
    if (options.name().isPresent()) {
      Folder.awaitPredecessors(platform, path);
    }
    ControlLayout layout = new ControlLayout(options.maxParticipants(), options.size());
    Header header =
        new Header(name, layout, options.maxSpawnDepth(), randomNumber(), platform.name());
    try {
      ControlFile control = ControlFile.form(platform, at, file, header);
      if (System.getProperty(TraceFiles.PROPERTY) != null) {
        Tracing.begin(control);
      }
      return admit(control, true);
    } catch (IOException e) {
      Deletions.tryDelete(platform, at);
      throw e;
    }
  }

  private Roster join(Path at, SharedFile file) throws IOException {
    Header header = Header.read(file, at);
    if (options.isFormOnly()) {
      throw new PplException(
          Status.APPLICATION_EXISTS,
          "application \"" + name + "\" is running already; choose another name or drop formOnly");
    }
    if (reservedIndex == BY_NAME && !header.name().equals(name)) {
      throw Header.damaged(at, "it belongs to application \"" + header.name() + "\"");
    }
    if (!header.backEnd().equals(platform.name())) {
      throw new PplException(
          Status.INCOMPATIBLE_VERSION,
          "application \""
              + header.name()
              + "\" uses the "
              + header.backEnd()
              + " back end and this process the "
              + platform.name()
              + " one, which cannot mix; give all participants the same -Dppl.platform");
    }
    return admit(ControlFile.map(platform, at, file, header), false);
  }

  private Roster admit(ControlFile control, boolean formed) throws IOException {
    try {
      // A spawned child skips this to start sooner, since its spawner has only just used the file.
      if (!formed && reservedIndex == BY_NAME) {
        ControlFileValidator.check(control);
      }
      return reservedIndex == BY_NAME
          ? Admission.join(control)
          : Admission.attach(control, reservedIndex);
    } catch (IOException | RuntimeException e) {
      control.memory().retire();
      throw e;
    }
  }

  private PplException noSuchApplication() {
    return new PplException(
        Status.NO_SUCH_APPLICATION,
        "no application \""
            + name
            + "\" is running in "
            + path.getParent()
            + "; start it first, check the name and directory, or drop joinOnly");
  }

  /** Not secret, only unlike any other: the folder is private. */
  private static long randomNumber() {
    return ThreadLocalRandom.current().nextLong()
        + ProcessHandle.current().pid() * 0x9E3779B97F4A7C15L;
  }
}
