package dev.ppl.core.store;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An open and mapped control file. */
public record ControlFile(
    Platform platform, Path path, SharedFile file, Header header, Region memory) {

  /** Turns an empty file into an application that nobody has joined yet. */
  public static ControlFile form(Platform platform, Path path, SharedFile file, Header header)
      throws IOException {
    file.reserve(0, header.layout().initialLength());
    ControlFile control = map(platform, path, file, header);
    header.write(control.memory);
    return control;
  }

  /** Maps a file whose header has been read. */
  public static ControlFile map(Platform platform, Path path, SharedFile file, Header header)
      throws IOException {
    return new ControlFile(platform, path, file, header, file.map(header.layout().length()));
  }

  /** Returns the application's name. */
  public String name() {
    return header.name();
  }

  /** Returns the file's layout. */
  public ControlLayout layout() {
    return header.layout();
  }

  /** Returns the user's private folder, which holds this file. */
  public Path folder() {
    return Objects.requireNonNull(path.getParent());
  }

  /** Returns where an element keeps what is too large for this file. */
  public Path dataFile(long id) {
    return FileNames.data(path, header.instance(), id);
  }

  /** Returns where the participants of a traced application keep their records. */
  public Path traceBuffer() {
    return dataFile(FileNames.TRACE_ID);
  }

  /** Describes a failure of one of the application's files, and says so if they were deleted. */
  public PplException failure(String action, IOException cause) {
    return cause instanceof NoSuchFileException || isRemoved()
        ? removedFailure(action, cause)
        : Failures.of(action, folder(), cause);
  }

  /** Tells whether the control file is known to be no longer at its path. */
  public boolean isRemoved() {
    try {
      return !file.isStillNamed();
    } catch (IOException unknown) {
      return false;
    }
  }

  /** Returns the failure of an action that needs files which were deleted from outside. */
  public PplException removedFailure(String action, @Nullable IOException cause) {
    return new PplException(Status.IO_ERROR, "cannot " + action + ": " + describeRemoval(), cause);
  }

  /** Says that the files are gone, and what to do about it. */
  public String describeRemoval() {
    return "files of application \""
        + name()
        + "\" were deleted from "
        + folder()
        + " while it was running, for example by systemd's RemoveIPC at logout or by a cleaner of"
        + " temporary files; restart its participants, with -Dppl.dir set to a folder that nothing cleans";
  }

  /** Has every participant look at the roster and its mappings again, and wake its own sleepers. */
  public void announceChange() {
    memory.getAndAddLong(ControlLayout.CHANGE_SEQUENCE, 1);
    memory.getAndAddLong(ControlLayout.NOTIFY_SEQUENCE, 1);
    // Forced, because this also makes up for a wake-up that a dead participant left half done.
    EventCount.forceWake(memory, ControlLayout.NOTIFY_EVENT_COUNT, EventCount.ALL_CHANNELS);
  }
}
