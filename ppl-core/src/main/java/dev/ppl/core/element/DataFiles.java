package dev.ppl.core.element;

import dev.ppl.core.store.ControlFile;
import dev.ppl.core.wait.Link;
import dev.ppl.core.wait.Subscribers;
import dev.ppl.shm.Deletions;
import dev.ppl.shm.Log;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The files of mailboxes, maps, teams, zones and sections. A participant attaches to each once,
 * whatever the number of handles, and detaches when the element is deleted or the participant
 * leaves.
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

  /** An attachment, which hears when its element is deleted. */
  private final class Entry implements Subscribers.Subscriber {
    final Long id;
    final Attachment attachment;
    final Link<Subscribers.Subscriber> subscription = new Link<>(this);

    Entry(long id, Attachment attachment) {
      this.id = id;
      this.attachment = attachment;
    }

    @Override
    public void onNotified() {
      if (!exists(id)) {
        deleted.add(id);
      }
    }
  }

  private final ElementContext context;
  private final ControlFile control;
  private final Subscribers subscribers;
  private final Map<Long, Entry> entries = new ConcurrentHashMap<>();
  private final Queue<Long> deleted = new ConcurrentLinkedQueue<>();

  DataFiles(ElementContext context) {
    this.context = context;
    control = context.control();
    subscribers = context.store().waits().subscribers();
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
    Entry known = entries.get(key.id());
    return known != null ? known.attachment : attach(key, attacher);
  }

  private synchronized @Nullable Attachment attach(ElementKey key, Attacher attacher) {
    context.lifecycle().checkOpen();
    Entry entry = entries.get(key.id());
    if (entry == null && exists(key.id())) {
      try (SharedFile file = open(key.id())) {
        entry = new Entry(key.id(), attacher.attach(file));
        subscribe(entry);
      } catch (IOException e) {
        if (!(e instanceof NoSuchFileException) || exists(key.id())) {
          throw control.failure("map " + key.describe(), e);
        }
      }
    }
    return entry == null ? null : entry.attachment;
  }

  private void subscribe(Entry entry) {
    int cell = CellLayout.cell(entry.id);
    context.markAsUser(cell);
    subscribers.add(cell, entry.subscription);
    entries.put(entry.id, entry);
    if (!exists(entry.id)) {
      detach(entry.id); // Its deleter may have missed the subscription.
    }
  }

  /** Detaches from the elements of whose deletion this participant has been notified. */
  public void detachDeleted() {
    for (Long id = deleted.peek(); id != null; id = deleted.peek()) {
      detach(id);
      deleted.remove();
    }
  }

  private synchronized void detach(Long id) {
    Entry entry = entries.get(id);
    if (entry != null) {
      entry.attachment.quiesce();
      entry.attachment.detach();
      subscribers.remove(entry.subscription);
      entries.remove(id);
    }
  }

  /** Waits for the changes that began before the participation was closed. */
  public synchronized void quiesce() {
    for (Entry entry : entries.values()) {
      entry.attachment.quiesce();
    }
  }

  /** Detaches from everything. */
  public synchronized void detachAll() {
    for (Long id : entries.keySet()) {
      detach(id);
    }
  }

  void delete(long id) {
    try {
      Deletions.deleteOrDefer(control.platform(), control.dataFile(id));
    } catch (IOException e) {
      // It goes with the application's other files.
      Log.debug("cannot remove " + control.dataFile(id) + " yet: " + e);
    }
    detach(id);
  }

  private boolean exists(long id) {
    Region memory = control.memory();
    return memory.getLongVolatile((long) CellLayout.cell(id) + CellLayout.ID) == id;
  }
}
