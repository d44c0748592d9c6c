package dev.ppl.core.inspect;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.application.Folder;
import dev.ppl.core.inspect.Snapshot.Participant;
import dev.ppl.core.inspect.Snapshot.Summary;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.store.Header;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The user's applications under one directory. It joins none, takes no latch and waits for nobody,
 * and only {@link #clean} changes anything.
 */
public final class Inspector {
  /** Long enough for a busy application to move on between two passes. */
  private static final long PAUSE_NANOS = 50_000_000;

  private final Platform platform = Platforms.current();
  private final Path folder;

  /** Takes the directory that the applications were given, or null for the default. */
  public Inspector(@Nullable Path directory) {
    folder = platform.folderIn(Folder.directory(directory));
  }

  /** Returns the folder that holds the applications' files. */
  public Path folder() {
    return folder;
  }

  /** Returns every application, live, dead or unreadable, by name. */
  public List<Summary> list() throws IOException {
    List<Summary> summaries = new ArrayList<>();
    List<Path> files = files();
    for (Path path : files) {
      if (FileNames.isControl(path) && Files.isRegularFile(path, NOFOLLOW_LINKS)) {
        try (SharedFile file = platform.open(path, Platform.Access.READ)) {
          summaries.add(summarize(path, file, files));
        } catch (NoSuchFileException endedMeanwhile) {
          // It is no longer an application.
        }
      }
    }
    summaries.sort(Comparator.comparing(summary -> String.valueOf(summary.name())));
    return summaries;
  }

  private List<Path> files() throws IOException {
    return Files.exists(folder) ? Folder.list(folder) : List.of();
  }

  private Summary summarize(Path path, SharedFile file, List<Path> files) throws IOException {
    boolean live = Folder.isInUse(file);
    try (ReadOnlyControlFile opened = new ReadOnlyControlFile(platform, path, file)) {
      return summarize(opened, live, opened.participants(live), files);
    } catch (PplException unreadable) {
      long bytes = file.size() + dataBytes(path, files);
      return new Summary(
          null, live, 0, List.of(), bytes, null, path.toString(), unreadable.getMessage());
    }
  }

  private static Summary summarize(
      ReadOnlyControlFile opened, boolean live, List<Participant> participants, List<Path> files)
      throws IOException {
    List<Participant> running =
        participants.stream().filter(participant -> !participant.state().equals("dead")).toList();
    Path path = opened.control.path();
    return new Summary(
        opened.control.name(),
        live,
        running.size(),
        running.stream().map(Participant::pid).filter(Objects::nonNull).toList(),
        opened.control.memory().length() + dataBytes(path, files),
        opened.control.header().backEnd(),
        path.toString(),
        null);
  }

  private static long dataBytes(Path control, List<Path> files) throws IOException {
    long bytes = 0;
    for (Path file : files) {
      try {
        bytes += control.equals(FileNames.ownerOf(file)) ? Files.size(file) : 0;
      } catch (NoSuchFileException deletedMeanwhile) {
        // It takes no space.
      }
    }
    return bytes;
  }

  /**
   * Returns the control file of an application.
   *
   * @param wanted its name, or else a participant's PID; null for the only application there is, or
   *     the only live one
   */
  public Path find(@Nullable String wanted) throws IOException {
    if (wanted != null && Files.isDirectory(folder)) {
      Path usual = FileNames.control(folder, wanted);
      Path substitute = Folder.findSubstitute(platform, usual);
      if (substitute != null || Files.isRegularFile(usual, NOFOLLOW_LINKS)) {
        return substitute != null ? substitute : usual;
      }
    }
    List<Summary> matches =
        list().stream().filter(summary -> wanted == null || hasPid(summary, wanted)).toList();
    List<Summary> live = matches.stream().filter(Summary::live).toList();
    if (matches.size() == 1 || live.size() == 1) {
      return Path.of((live.isEmpty() ? matches : live).get(0).file());
    }
    String count = matches.isEmpty() ? "no application" : matches.size() + " applications";
    throw new PplException(
        Status.NO_SUCH_APPLICATION,
        "found "
            + count
            + (wanted == null ? "" : " with the name or PID \"" + wanted + "\"")
            + " in "
            + folder
            + "; give a name that \"ppl list\" shows, or another --dir");
  }

  private static boolean hasPid(Summary summary, String text) {
    return summary.pids().stream().anyMatch(pid -> pid.toString().equals(text));
  }

  /**
   * Reads an application.
   *
   * @throws NoSuchFileException if it has ended
   * @throws PplException if its header is damaged or of another version
   */
  public Snapshot snapshot(Path control) throws IOException {
    try (SharedFile file = platform.open(control, Platform.Access.READ)) {
      ElementScanner earlier;
      try (ReadOnlyControlFile opened = new ReadOnlyControlFile(platform, control, file)) {
        earlier = new ElementScanner(opened.control);
      }
      LockSupport.parkNanos(PAUSE_NANOS);
      try (ReadOnlyControlFile opened = new ReadOnlyControlFile(platform, control, file)) {
        ElementScanner later = new ElementScanner(opened.control);
        boolean live = Folder.isInUse(file);
        List<Participant> participants = opened.participants(live);
        if (!file.isStillNamed() || Header.hasEnded(file)) {
          throw new NoSuchFileException(control.toString(), null, "its application has ended");
        }
        PoolScanner pools = new PoolScanner(opened.control, later.elements, participants);
        return new Snapshot(
            summarize(opened, live, participants, files()),
            participants,
            opened.exits(),
            pools.pools,
            pools.otherElements,
            Diagnosis.of(earlier, later, participants));
      }
    }
  }

  /** Removes what dead applications left, after completing their traces, and returns the files. */
  public List<Path> clean() throws IOException {
    if (!Files.exists(folder, NOFOLLOW_LINKS)) {
      return List.of();
    }
    // Nothing is deleted through a link, or because of files that another user may have made.
    platform.ensurePrivateFolder(folder);
    return Folder.sweep(platform, folder);
  }
}
