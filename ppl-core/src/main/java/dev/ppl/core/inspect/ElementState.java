package dev.ppl.core.inspect;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.ppl.core.barrier.BarrierWord;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.Kind;
import dev.ppl.core.event.EventLayout;
import dev.ppl.core.gate.GateLayout;
import dev.ppl.core.lock.LockWord;
import dev.ppl.core.mailbox.MailboxLayout;
import dev.ppl.core.queue.QueueLayout;
import dev.ppl.core.section.SectionLayout;
import dev.ppl.core.semaphore.SemaphoreLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.zone.ZoneLayout;
import dev.ppl.shm.Platform;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/** Reads the figures that one element has by its kind. */
final class ElementState {
  private static final int LONGEST_URI = 16_384;

  private final ControlFile control;
  private final CheckedReader reader;
  private final long id;
  private final int cell;
  private final Map<String, Object> state = new LinkedHashMap<>();

  private ElementState(ControlFile control, CheckedReader reader, long id) {
    this.control = control;
    this.reader = reader;
    this.id = id;
    cell = CellLayout.cell(id);
  }

  static Map<String, Object> read(ControlFile control, CheckedReader reader, long id, Kind kind) {
    ElementState element = new ElementState(control, reader, id);
    try {
      switch (kind) {
        case BARRIER -> element.barrier();
        case SEMAPHORE -> element.semaphore();
        case SPIN_LOCK -> element.lock();
        case EVENT -> element.event();
        case GATE -> element.gate();
        case WORK_QUEUE -> element.queue();
        case MAILBOX -> element.mailbox();
        case ZONE -> element.zone();
        case SECTION -> element.section();
      }
    } catch (IOException unreadableDataFile) {
      reader.markInconsistent();
    }
    return element.state;
  }

  private long get(int field) {
    return reader.get(cell, field);
  }

  private void barrier() {
    long word = get(CellLayout.BARRIER_WORD);
    long arrivals = BarrierWord.arrivals(word);
    state.put("quorum", get(CellLayout.SETTING));
    state.put("arrived", arrivals == BarrierWord.SEALED ? 0 : arrivals);
    state.put("round", BarrierWord.round(reader.memory, cell, word) - get(BarrierWord.FIRST_ROUND));
  }

  private void semaphore() {
    state.put("value", SemaphoreLayout.value(get(SemaphoreLayout.WORD)));
    state.put("maximum", get(SemaphoreLayout.MAXIMUM));
  }

  private void lock() {
    long word = get(CellLayout.LOCK_WORD);
    state.put("held", LockWord.isHeld(word));
    state.put("abandoned", (word & LockWord.ABANDONED) != 0);
  }

  private void event() {
    int inWord = EventLayout.holdsTrigger(get(EventLayout.WORD)) ? 1 : 0;
    state.put("queuedTriggers", reader.list(cell, EventLayout.QUEUED).size() + inWord);
  }

  private void gate() {
    long word = get(GateLayout.WORD);
    long openings = GateLayout.openings(word) - get(GateLayout.FIRST_OPENING);
    boolean onceEach = get(GateLayout.ONCE_EACH) != 0;
    long posted = onceEach ? 0 : get(GateLayout.POSTED) - openings * get(GateLayout.POSTS);
    for (int post : reader.list(cell, GateLayout.POST_LIST)) {
      posted += GateLayout.hasPassed(reader.get(post, GateLayout.CHOSEN), word) ? 0 : 1;
    }
    state.put("posted", posted);
    state.put("postsNeeded", get(GateLayout.POSTS));
    state.put("waitsNeeded", get(GateLayout.WAITS));
    state.put("onceEach", onceEach);
    state.put("openings", openings);
  }

  private void queue() {
    state.put("items", get(QueueLayout.ITEMS));
    state.put("claimed", get(QueueLayout.CLAIMED));
  }

  private void mailbox() throws IOException {
    state.put("capacityBytes", get(MailboxLayout.CAPACITY));
    ByteBuffer header = data(MailboxLayout.RING, MailboxLayout.RING);
    state.put(
        "messages",
        MailboxLayout.messagesBetween(
            header.getLong(MailboxLayout.HEAD), header.getLong(MailboxLayout.TAIL)));
  }

  private void zone() throws IOException {
    ByteBuffer header = data(ZoneLayout.SETTINGS, ZoneLayout.SETTINGS);
    state.put("blocks", header.getLong(ZoneLayout.BLOCKS));
    state.put("usedBytes", header.getLong(ZoneLayout.USED_BYTES));
    state.put("reservedBytes", header.getLong(ZoneLayout.END) - ZoneLayout.HEAP);
  }

  private void section() throws IOException {
    state.put("bytes", get(SectionLayout.SIZE));
    if (get(SectionLayout.BACKING) != SectionLayout.DATA_FILE) {
      state.put("file", US_ASCII.decode(data(1, LONGEST_URI)).toString());
    }
  }

  /** Copies the start of the element's file, which may be too short to map. */
  private ByteBuffer data(int least, int most) throws IOException {
    Path path = control.dataFile(id);
    if (!Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
      throw new NoSuchFileException(path.toString());
    }
    try (SharedFile file = control.platform().open(path, Platform.Access.READ)) {
      byte[] bytes = new byte[most];
      int count = file.read(0, bytes);
      if (count < least) {
        throw new IOException(path + " ends after " + count + " bytes");
      }
      return ByteBuffer.wrap(bytes, 0, count).order(ByteOrder.nativeOrder());
    }
  }
}
