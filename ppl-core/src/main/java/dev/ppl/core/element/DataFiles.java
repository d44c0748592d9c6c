package dev.ppl.core.element;

import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Failures;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.shm.Log;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The files of mailboxes, zones and sections. A participant maps each once, whatever the number of
 * handles, and lets go of it when the element is deleted or the participant leaves.
 */
public final class DataFiles {
  /** What a participant keeps for one element's file. */
  public interface Attachment {
    /** Waits until no thread of this participant is in the middle of changing the file. */
    default void quiesce() {}

    /** Lets go of the mappings. */
    void detach();
  }

  /** Makes an attachment. */
  public interface Attacher {
    /** Maps the open file, which the caller closes afterwards. */
    Attachment attach(SharedFile file) throws IOException;
  }

  private final ControlFile control;
  private final Lifecycle lifecycle;
  private final Map<Long, Attachment> attachments = new ConcurrentHashMap<>();

  DataFiles(ControlFile control, Lifecycle lifecycle) {
    this.control = control;
    this.lifecycle = lifecycle;
  }

  /** Makes the file of an element that is being built, with space behind all its bytes. */
  public SharedFile create(long id, long bytes) throws IOException {
    SharedFile file = control.platform().open(control.dataFile(id), Platform.Access.CREATE_PRIVATE);
    try {
      file.reserve(0, bytes);
      return file;
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Opens an element's file. */
  public SharedFile open(long id) throws IOException {
    return control.platform().open(control.dataFile(id), Platform.Access.WRITE);
  }

  /** Returns the attachment of an element, made if need be; null if the element is gone. */
  public @Nullable Attachment attachment(ElementKey key, Attacher attacher) {
    Attachment known = attachments.get(key.id());
    return known != null ? known : attach(key, attacher);
  }

  private synchronized @Nullable Attachment attach(ElementKey key, Attacher attacher) {
    lifecycle.checkOpen();
    Attachment attachment = attachments.get(key.id());
    if (attachment == null && exists(key.id())) {
      try (SharedFile file = open(key.id())) {
        attachment = attacher.attach(file);
        attachments.put(key.id(), attachment);
      } catch (IOException e) {
        if (!(e instanceof NoSuchFileException) || exists(key.id())) {
          throw Failures.of("map " + key.describe(), control.folder(), e);
        }
      }
    }
    return attachment;
  }

  /** Detaches from the elements that have been deleted. */
  public synchronized void detachDeleted() {
    for (var each = attachments.entrySet().iterator(); each.hasNext(); ) {
      Map.Entry<Long, Attachment> entry = each.next();
      if (!exists(entry.getKey())) {
        each.remove();
        entry.getValue().quiesce();
        entry.getValue().detach();
      }
    }
  }

  /** Waits for the changes that began before the participation was closed. */
  public synchronized void quiesce() {
    for (Attachment attachment : attachments.values()) {
      attachment.quiesce();
    }
  }

  /** Detaches from everything. */
  public synchronized void detachAll() {
    for (Attachment attachment : attachments.values()) {
      attachment.detach();
    }
    attachments.clear();
  }

  void delete(long id) {
    try {
      control.platform().delete(control.dataFile(id));
    } catch (IOException e) {
      // It goes with the application's other files.
      Log.debug("cannot remove " + control.dataFile(id) + " yet: " + e);
    }
    detachDeleted();
    control.announceChange();
  }

  private boolean exists(long id) {
    Region memory = control.memory();
    return memory.getLongVolatile((long) CellLayout.cell(id) + CellLayout.ID) == id;
  }
}
