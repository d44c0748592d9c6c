package dev.ppl.core.section;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Barrier;
import dev.ppl.Codec;
import dev.ppl.DoubleArray;
import dev.ppl.FloatArray;
import dev.ppl.IntArray;
import dev.ppl.LongArray;
import dev.ppl.Memory;
import dev.ppl.MemoryOptions;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SectionTest {
  static final Codec<Serializable> WIRE = Codec.serializable(Serializable.class);

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  @SuppressWarnings("unchecked")
  static <T extends Serializable> T copy(T value) {
    return (T) WIRE.decode(WIRE.encode(value));
  }

  @Test
  void creatorGetsZeroesAndALaterCallerTheContentsAndTheWholeSize() {
    SharedMemory first = app.createSharedMemory("../gr/id", 1000);
    byte[] bytes = new byte[1000];
    first.getBytes(0, bytes);
    assertThat(bytes).containsOnly(0);
    assertThat(first.created()).isTrue();
    first.setLong(8, 42);
    for (long size : new long[] {0, 16, 1000}) {
      SharedMemory later =
          sandbox.open().createSharedMemory("../gr/id", size, MemoryOptions.defaults().zeroed());
      assertThat(List.of(later.created(), later.name(), later.size(), later.getLong(8)))
          .isEqualTo(List.of(false, "../gr/id", 1000L, 42L));
    }
  }

  @Test
  void namesAreApartFromElementsAndFromOtherApplications() {
    Barrier barrier = app.createBarrier("x");
    assertThat(app.createSharedMemory("x", 8).created()).isTrue();
    assertThat(app.find("x", Barrier.class)).contains(barrier);
    Application other = sandbox.open(ApplicationOptions.defaults().directory(sandbox.directory()));
    assertFails(Status.NO_SUCH_SECTION, () -> other.createSharedMemory("x", 0));
  }

  @Test
  void badRequestsFailAndChangeNothing() {
    SharedMemory section = app.createSharedMemory("grid", 64);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> app.createSharedMemory("grid", 65))
        .withMessageContainingAll("grid", "64", "65");
    assertThatIllegalArgumentException().isThrownBy(() -> app.createSharedMemory("new", -1));
    assertThatIllegalArgumentException().isThrownBy(() -> app.createSharedMemory("", 8));
    assertThatNullPointerException().isThrownBy(() -> app.createSharedMemory(null, 8));
    assertFails(Status.NO_SUCH_SECTION, () -> app.createSharedMemory("new", 0));
    assertFails(Status.INSUFFICIENT_MEMORY, () -> app.createSharedMemory("new", Long.MAX_VALUE));
    assertThatIndexOutOfBoundsException().isThrownBy(() -> section.flush(60, 5));
    section.flush();
    section.close();
    assertThat(sandbox.files()).hasSize(1);
  }

  @Test
  void eachHandleClosesOnItsOwnAndTheSectionGoesWithTheLast() {
    SharedMemory first = app.createSharedMemory("grid", 64);
    SharedMemory second = app.createSharedMemory("grid", 0);
    LongArray view = first.asLongs();
    view.set(0, 42);
    first.close();
    first.close();
    assertFails(Status.CLOSED, () -> view.get(0)).hasMessageContaining("grid");
    assertFails(Status.CLOSED, first::flush);
    assertThat(second.getLong(0)).isEqualTo(42);
    second.close();
    assertThat(sandbox.files()).hasSize(1);
    assertThat(app.createSharedMemory("grid", 128).getLong(0)).isZero();
  }

  @Test
  void garbageCollectionClosesNothing() {
    Memory slice = app.createSharedMemory("grid", 64).slice(8, 8);
    slice.setLong(0, 42);
    System.gc();
    assertThat(slice.getLong(0)).isEqualTo(42);
    assertThat(app.createSharedMemory("grid", 0).getLong(8)).isEqualTo(42);
  }

  @Test
  void leavingClosesAParticipantsHandles() {
    Application leaver = sandbox.open();
    SharedMemory own = leaver.createSharedMemory("own", 8);
    SharedMemory shared = leaver.createSharedMemory("shared", 8);
    SharedMemory kept = app.createSharedMemory("shared", 0);
    shared.setLong(0, 42);
    leaver.close();
    assertFails(Status.CLOSED, () -> shared.getLong(0));
    assertFails(Status.CLOSED, () -> leaver.createSharedMemory("own", 8));
    own.close();
    assertFails(Status.NO_SUCH_SECTION, () -> app.createSharedMemory("own", 0));
    assertThat(kept.getLong(0)).isEqualTo(42);
  }

  @Test
  void killedParticipantsSectionsAreGoneByTheTimeItsExitIsSeen() throws Exception {
    SharedMemory kept = app.createSharedMemory("shared", 8);
    Peer peer =
        sandbox.peer(
            joined -> {
              joined.createSharedMemory("own", 8);
              joined.createSharedMemory("shared", 0).setLong(0, 42);
              Peer.say("ready");
              Peer.awaitCue();
            });
    peer.expect("ready");
    Call<?> exit = Call.of(app.abnormalExit()::await).asleep();
    peer.kill();
    exit.result();
    assertFails(Status.NO_SUCH_SECTION, () -> app.createSharedMemory("own", 0));
    assertThat(kept.getLong(0)).isEqualTo(42);
    kept.close();
    assertThat(sandbox.files()).hasSize(1);
  }

  @Test
  void racingOpenersAndClosersAlwaysShareWhileTheyOverlap() throws Exception {
    List<Call<Void>> calls = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Application participant = sandbox.open();
      calls.add(
          Call.run(
              () -> {
                for (int round = 0; round < 300; round++) {
                  try (SharedMemory mine = participant.createSharedMemory("grid", 8)) {
                    long count = mine.getAndAddLong(0, 1) + 1;
                    try (SharedMemory again = app.createSharedMemory("grid", 0)) {
                      assertThat(again.getLongVolatile(0)).isGreaterThanOrEqualTo(count);
                    }
                  }
                }
              }));
    }
    for (Call<Void> call : calls) {
      call.result();
    }
    assertThat(sandbox.files()).hasSize(1);
  }

  @Test
  void readOnlyHandleSeesWritesButMakesNoneEvenAsACopy() {
    SharedMemory reader = app.createSharedMemory("grid", 8, MemoryOptions.defaults().readOnly());
    app.createSharedMemory("grid", 0).setLong(0, 42);
    assertThat(reader.getLong(0)).isEqualTo(42);
    assertFails(Status.READ_ONLY, () -> reader.setLong(0, 1));
    assertFails(Status.READ_ONLY, () -> copy(reader.asLongs()).set(0, 1));
  }

  @Test
  void handlesSlicesAndArraysResolveToTheSameBytesInAnotherJvm() throws Exception {
    SharedMemory section = app.createSharedMemory("grid", 64);
    Memory slice = section.slice(8, 56).slice(0, 8);
    LongArray longs = section.asLongs().slice(2, 1);
    DoubleArray doubles = section.asDoubles();
    IntArray ints = section.asInts();
    FloatArray floats = section.asFloats();
    Peer peer =
        sandbox.peer(
            joined -> {
              Peer.say(section.name() + section.created() + slice.size() + longs.length());
              section.setLong(0, 1);
              slice.setLong(0, 2);
              longs.set(0, 3);
              doubles.set(3, 4);
              ints.set(8, 5);
              floats.set(9, 6);
              section.close();
            });
    peer.expect("gridfalse81");
    peer.join();
    assertThat(List.of(section.getLong(0), section.getLong(8), section.getLong(16)))
        .containsExactly(1L, 2L, 3L);
    assertThat(new double[] {doubles.get(3), ints.get(8), floats.get(9)}).containsExactly(4, 5, 6);
  }

  @Test
  void deserializedHandleDoesNotKeepItsSectionAlive() throws Exception {
    SharedMemory section = sandbox.open().createSharedMemory("grid", 8);
    byte[] reference = WIRE.encode(section);
    SharedMemory borrowed = copy(section);
    copy(section).close();
    assertThat(borrowed.getLong(0)).isZero();
    section.close();
    assertThat(sandbox.files()).hasSize(1);
    assertThat(app.createSharedMemory("grid", 8).created()).isTrue();
    assertFails(Status.NO_SUCH_SECTION, () -> WIRE.decode(reference));
    assertFails(Status.CLOSED, () -> WIRE.encode(section));
    assertFails(Status.CLOSED, () -> Await.until(() -> borrowed.getLong(0) != 0));
  }

  @Test
  void handleDoesNotResolveOutsideItsApplication() {
    byte[] reference = WIRE.encode(app.createSharedMemory("grid", 8).asLongs());
    app.close();
    sandbox.open();
    assertFails(Status.NO_SUCH_APPLICATION, () -> WIRE.decode(reference));
  }
}
