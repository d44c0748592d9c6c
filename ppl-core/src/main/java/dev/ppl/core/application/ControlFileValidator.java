package dev.ppl.core.application;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.kinds.ElementKinds;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Header;
import dev.ppl.core.store.JournalLayout;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.store.UndoLog;
import dev.ppl.shm.Region;

/**
 * Refuses a running application whose control file has been overwritten, before a joiner follows a
 * wild link or waits for a latch that nobody holds. Others go on working meanwhile, so it judges
 * each word alone, and only by what that word can never be.
 */
final class ControlFileValidator {
  private static final long MOST_INDEXES = 1 << 30;
  private static final long MOST_SERIALS = 1L << 38;

  private final ControlFile control;
  private final ControlLayout layout;
  private final Region memory;
  private final int heapStart;

  private ControlFileValidator(ControlFile control) {
    this.control = control;
    layout = control.layout();
    memory = control.memory();
    heapStart = layout.heapStart();
  }

  /** Checks a file whose header has passed, under the admission lock. */
  static void check(ControlFile control) {
    ControlFileValidator check = new ControlFileValidator(control);
    check.checkHeader();
    check.checkSlots();
    check.checkDirectory();
  }

  private void checkHeader() {
    between(ControlLayout.NEXT_INDEX, 1, MOST_INDEXES);
    between(ControlLayout.TRACED, 0, 1);
    between(ControlLayout.EXIT_COUNT, 0, MOST_INDEXES);
    between(ControlLayout.ELEMENT_SERIAL, 0, MOST_SERIALS);
    latch(ControlLayout.EXIT_LATCH);
    latch(ControlLayout.DIRECTORY_LATCH);
    latch(ControlLayout.HEAP_LATCH);
    require(get(ControlLayout.HEAP_TOP) % ControlLayout.UNIT == 0, ControlLayout.HEAP_TOP);
    between(ControlLayout.HEAP_USED, 0, layout.heapLimit());
    link(ControlLayout.NODE_TOP);
    link(ControlLayout.FREE_NODES);
    link(ControlLayout.FREE_CELLS);
  }

  private void checkSlots() {
    // A joiner takes the lowest free slot, which may be one past those used so far.
    long slots = Math.min(get(ControlLayout.SLOTS_USED) + 1, layout.slots());
    for (int slot = 0; slot < slots; slot++) {
      int record = layout.slot(slot);
      long state = get(record + SlotLayout.STATE);
      int phase = SlotLayout.phase(state);
      require(
          state == 0
              || (phase >= SlotLayout.STARTING
                  && phase <= SlotLayout.DEPARTING
                  && SlotLayout.slotOwner(state) < layout.slots()
                  && state >>> 32 < get(ControlLayout.NEXT_INDEX)),
          record + SlotLayout.STATE);
      between(record + SlotLayout.ANNOUNCED, 0, 1);
      latch(record + SlotLayout.ARRIVAL_NODES_LATCH);
      link(record + SlotLayout.ARRIVAL_NODES);
      link(record + SlotLayout.INTENT_NODE);
      for (int number = 0; number < ControlLayout.JOURNALS_PER_SLOT; number++) {
        checkJournal(layout.journal(slot, number), state == 0);
      }
    }
  }

  private void checkJournal(int journal, boolean free) {
    between(
        journal + JournalLayout.STATE,
        free ? 0 : -JournalLayout.MOST_PUBLICATIONS,
        free ? 0 : UndoLog.CAPACITY);
    for (int i = 0; i < JournalLayout.MOST_LATCHES; i++) {
      offset(journal + JournalLayout.LATCHES + i * Long.BYTES, 0, Long.BYTES);
    }
  }

  private void checkDirectory() {
    int buckets = layout.buckets();
    int first = layout.bucket(0);
    for (int number = 0; number < buckets; number++) {
      if (memory.getLong(first + (long) number * Long.BYTES) != 0) {
        chainLink(first + number * Long.BYTES);
      }
    }
    long top = get(ControlLayout.HEAP_TOP);
    for (int unit = heapStart; unit < top; unit += ControlLayout.UNIT) {
      long word = get(unit + CellLayout.ID);
      if (CellLayout.isId(word)) {
        require(CellLayout.cell(Math.abs(word)) == unit, unit);
        checkCell(unit, word);
      } else {
        require(isOffset(word, heapStart, NodeLayout.LENGTH), unit);
      }
    }
  }

  private void checkCell(int cell, long id) {
    // A cell that is still being allocated may yet be rolled back, and cut into nodes.
    if (id > 0) {
      int kindWord = cell + CellLayout.KIND_WORD;
      require(ElementKinds.find(CellLayout.kindCode(get(kindWord))) != null, kindWord);
      latch(cell + CellLayout.LATCH);
      link(cell + CellLayout.NAME);
      chainLink(cell + CellLayout.CHAIN);
      link(cell + CellLayout.WAITING_LIST);
      link(cell + CellLayout.GRANTED_LIST);
      link(cell + CellLayout.HELD_LIST);
      link(cell + CellLayout.SPARE);
    }
  }

  private long get(int word) {
    return memory.getLongVolatile(word);
  }

  private void between(int word, long least, long most) {
    long value = get(word);
    require(value >= least && value <= most, word);
  }

  /** A latch is free, or names a journal. */
  private void latch(int word) {
    long holder = get(word);
    require(holder == 0 || (holder > layout.slot(0) && holder < layout.slot(layout.slots())), word);
  }

  private void link(int word) {
    offset(word, heapStart, NodeLayout.LENGTH);
  }

  private void chainLink(int word) {
    long link = get(word);
    int cell = CellLayout.linked(link);
    require(link == 0 || (cell != 0 && isOffset(cell, heapStart, ControlLayout.UNIT)), word);
  }

  private void offset(int word, int least, int alignment) {
    require(isOffset(get(word), least, alignment), word);
  }

  /** The reserved length only grows, and is read after the value. */
  private boolean isOffset(long value, int least, int alignment) {
    return value == 0
        || (value >= least && value % alignment == 0 && value <= get(ControlLayout.RESERVED));
  }

  private void require(boolean holds, int word) {
    if (!holds) {
      throw Header.damaged(control.path(), "it holds an impossible value at offset " + word);
    }
  }
}
