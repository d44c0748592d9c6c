package dev.ppl.core.audit;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.barrier.BarrierLayout;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.NameLayout;
import dev.ppl.core.event.EventLayout;
import dev.ppl.core.gate.GateLayout;
import dev.ppl.core.lock.LockWord;
import dev.ppl.core.mailbox.MailboxLayout;
import dev.ppl.core.queue.QueueLayout;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.semaphore.SemaphoreLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.JournalLayout;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.DataFileAccess;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.core.zone.ZoneLayout;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class AuditTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final ApplicationImpl app = (ApplicationImpl) sandbox.open();
  private final ControlFile control = app.context().control();
  private final Region memory = control.memory();

  /** Checks that the audit passes, finds a changed word, and passes once that is put back. */
  private void assertFinds(String finding, Region region, long word, long value) {
    Await.sound(app);
    long sound = region.getLong(word);
    region.setLongVolatile(word, value);
    try {
      assertFails(Status.DAMAGED, () -> Audit.check(app)).hasMessageContaining(finding);
    } finally {
      region.setLongVolatile(word, sound);
    }
    Await.sound(app);
  }

  private void assertFinds(String finding, long word, long value) {
    assertFinds(finding, memory, word, value);
  }

  private static long word(Element element, int field) {
    return (long) CellLayout.cell(element.id()) + field;
  }

  private long get(Element element, int field) {
    return memory.getLong(word(element, field));
  }

  @Test
  void findsLeaksDoubleUseAndWildLinks() {
    Event event = app.createEvent("e");
    event.trigger();
    event.trigger();
    app.createEvent("deleted").delete();
    long trigger = get(event, EventLayout.QUEUED);
    long freeCell = memory.getLong(ControlLayout.FREE_CELLS);
    assertFinds("256 bytes have leaked", ControlLayout.FREE_CELLS, 0);
    assertFinds("128 bytes have leaked", word(event, EventLayout.QUEUED), 0);
    assertFinds("in use twice", ControlLayout.FREE_NODES, get(event, CellLayout.NAME));
    assertFinds("in use twice", freeCell, freeCell);
    assertFinds("where no node can be", trigger + NodeLayout.NEXT, 1L << 30);
    assertFinds("wrong back link", trigger + NodeLayout.PREVIOUS, trigger);
    assertFinds("names another list", trigger + NodeLayout.HEAD, 0);
    assertFinds("count of spare nodes", word(event, CellLayout.SPARE_COUNT), 1);
    assertFinds("half delivered", word(event, EventLayout.CURRENT), trigger);
  }

  @Test
  void findsABrokenDirectory() {
    Event event = app.createEvent("e");
    int bucket = control.layout().bucket(NameLayout.hash("e", false));
    assertFinds("cannot be found", bucket, 0);
    assertFinds("another name's hash", bucket, word(event, 0));
    assertFinds("no further named element", word(event, CellLayout.CHAIN), word(event, 0));
    assertFinds("another name's hash", get(event, CellLayout.NAME) + NameLayout.HASH_AND_LENGTH, 1);
    assertFinds("half built", word(event, CellLayout.ID), -event.id());
  }

  @Test
  void findsLatchesAndJournalsThatWereLeft() {
    int journal = control.layout().journal(1, 0);
    assertFinds("the heap: its latch is held", ControlLayout.HEAP_LATCH, journal);
    assertFinds("the directory: its latch is held", ControlLayout.DIRECTORY_LATCH, journal);
    assertFinds("exit latch is held", ControlLayout.EXIT_LATCH, journal);
    assertFinds("\"e\": its latch is held", word(app.createEvent("e"), CellLayout.LATCH), journal);
    assertFinds("unfinished step", (long) journal + JournalLayout.STATE, 1);
    assertFinds(
        "unresolved arrival intent", (long) control.layout().slot(1) + SlotLayout.INTENT, 2);
    assertFinds(
        "unresolved arrival intent", (long) control.layout().slot(0) + SlotLayout.INTENT, -2);
  }

  @Test
  void findsWhatADepartedParticipantStillOwns() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s");
    semaphore.hold();
    long state = get(semaphore, CellLayout.HELD_LIST) + NodeLayout.STATE;
    assertFinds("participant 5, who has departed", state, memory.getLong(state) | 5L << 34);
    assertFinds("whose recovery would not look here", word(semaphore, CellLayout.USERS), 0);
    assertFinds(
        "participant 5, who has departed",
        word(app.createSpinLock("l"), LockWord.OFFSET),
        5L << 33);
  }

  @Test
  void findsWrongCountsAndWaitersThatShouldHaveBeenGranted() throws Exception {
    Barrier barrier = app.createBarrier("b", 2);
    CountingSemaphore semaphore = app.createSemaphore("s", 2, 0);
    Gate gate = app.createGate("g", 1, 1, Gate.Mode.REPEATS_COUNT);
    WorkQueue queue = app.createWorkQueue("q");
    queue.insert(1, 1);
    queue.insert(2, 2);
    Call.of(barrier::await).asleep();
    Call.run(semaphore::decrement).asleep();
    Call.run(gate::await).asleep();
    long intent = (long) control.layout().slot(0) + SlotLayout.INTENT;
    assertFinds("count of arrivals is 1 and should be 0", intent, 0);
    assertFinds("1 wait, with a quorum of 1", word(barrier, BarrierLayout.QUORUM), 1);
    assertFinds("ceiling is 1 and should be 2", word(semaphore, SemaphoreLayout.CEILING), 1);
    assertFinds("would miss its waiters", word(semaphore, SemaphoreLayout.WORD), 0);
    assertFinds("stays shut", word(gate, GateLayout.POSTED), 1);
    assertFinds("count of items is 3 and should be 2", word(queue, QueueLayout.ITEMS), 3);
    assertFinds("count of claims", word(queue, QueueLayout.CLAIMED), 1);
    long below = memory.getLong(get(queue, QueueLayout.ROOT) + QueueLayout.HIGHER);
    assertFinds("misplaced in its tree", below + QueueLayout.PRIORITY, -1);
  }

  @Test
  void findsDamageInDataFiles() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 64);
    mailbox.send(new byte[1]);
    mailbox.send(new byte[1]);
    Zone zone = app.createZone("z", ZoneOptions.firstFit());
    zone.allocate(8);
    Region ring = map(mailbox);
    Region heap = map(zone);
    assertFinds("its tail is", ring, MailboxLayout.TAIL * Long.BYTES, 0);
    assertFinds("no room for its message", ring, MailboxLayout.RING * Long.BYTES, 1000);
    assertFinds("holds a latch in its file", ring, MailboxLayout.SEND_LATCH * Long.BYTES, 1);
    assertFinds("holds a latch in its file", heap, ZoneLayout.LATCH, 1);
    assertFinds("count of blocks", heap, ZoneLayout.TALLY, 2);
    ring.retire();
    heap.retire();
  }

  private Region map(Element element) throws IOException {
    return DataFileAccess.map(app, element);
  }

  @Test
  void findsAFileWithoutAnElementAndAnElementWithoutAFile() throws Exception {
    app.createSharedMemory("s", 8);
    Path file =
        sandbox.files().stream()
            .filter(each -> !each.equals(control.path()))
            .findAny()
            .orElseThrow();
    Path stray = Files.move(file, control.dataFile(1));
    assertThat(Audit.findings(app))
        .containsExactlyInAnyOrder(
            "the folder: " + stray + " belongs to no element",
            "the folder: " + file + " is missing");
    Files.move(stray, file);
  }
}
