package dev.ppl.core.application;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Element;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.AdmissionLock;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedFileTest {
  private static final int OPENERS = 8;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final ApplicationOptions options =
      sandbox.options().maxParticipants(OPENERS + 2).size(64 << 10);
  private final Path path = FileNames.control(sandbox.folder(), Sandbox.NAME);

  /** Returns the control file of an application with one participant and some elements. */
  private byte[] soundFile() throws Exception {
    try (Application application = Ppl.open(options)) {
      application.createSemaphore("semaphore", 2).hold();
      application.createWorkQueue("queue").insert(1);
      application.createEvent("event").trigger();
      application.createBarrier("barrier").enlist();
      application.createSpinLock("deleted").delete();
      return Files.readAllBytes(path);
    }
  }

  /** Opens the application while its file has some contents and slot 0 seems to be alive. */
  private void openInUse(byte[] contents, Consumer<Application> use) throws IOException {
    Files.write(path, contents);
    try (SharedFile file = Platforms.current().open(path, Platform.Access.WRITE)) {
      assertThat(file.tryLockLiveness(ControlLayout.livenessRecord(0))).isTrue();
      try (Application application = Ppl.open(options)) {
        use.accept(application);
      }
    } finally {
      Files.deleteIfExists(path);
    }
  }

  private void assertRefused(Status status, byte[] contents, String reason) {
    assertFails(status, () -> openInUse(contents, application -> {}))
        .hasMessageContainingAll(path.toString(), reason);
  }

  private static byte[] with(byte[] contents, int offset, long value) {
    byte[] changed = contents.clone();
    ByteBuffer.wrap(changed).order(ByteOrder.nativeOrder()).putLong(offset, value);
    return changed;
  }

  @Test
  void aTruncatedFileIsRefused() throws Exception {
    byte[] sound = soundFile();
    // The portable back end's file is longer, but nothing is stored in the rest.
    int used =
        (int) ByteBuffer.wrap(sound).order(ByteOrder.nativeOrder()).getLong(ControlLayout.RESERVED);
    for (int length : new int[] {ControlLayout.livenessRecord(1), 8192, used / 2, used - 1}) {
      assertRefused(Status.DAMAGED, Arrays.copyOf(sound, length), "it has " + length + " bytes");
    }
  }

  @Test
  void anotherLayoutVersionIsRefusedWhileItRunsAndReplacedOnceItIsDead() throws Exception {
    long next = ControlLayout.VERSION_VALUE + 1;
    byte[] newer = with(soundFile(), ControlLayout.VERSION, next);
    assertRefused(Status.INCOMPATIBLE_VERSION, newer, "layout version " + next);
    Files.write(path, newer);
    assertThat(sandbox.open(options).created()).isTrue();
  }

  @Test
  void aForeignFileIsRefusedAndLeftAsItIs() throws Exception {
    Platforms.current().ensurePrivateFolder(sandbox.folder());
    for (String text : List.of("x", "somebody's notes\n".repeat(1000))) {
      Files.writeString(path, text);
      assertFails(Status.DAMAGED, () -> Ppl.open(options))
          .hasMessageContainingAll(path.toString(), "delete it");
      assertThat(path).hasContent(text);
    }
    Files.delete(path);
  }

  @Test
  void everyByteOfTheFixedHeaderIsChecked() throws Exception {
    byte[] sound = soundFile();
    for (int offset = ControlLayout.READY; offset < ControlLayout.FIXED_FIELDS_END; offset++) {
      byte[] flipped = sound.clone();
      flipped[offset] ^= (byte) (1 << (offset / 8 % 8));
      assertRefused(Status.DAMAGED, flipped, "checksum");
    }
  }

  @Test
  void aLatchThatNobodyCanHoldIsRefusedInsteadOfWaitedFor() throws Exception {
    byte[] sound = soundFile();
    for (int latch :
        new int[] {
          ControlLayout.EXIT_LATCH, ControlLayout.DIRECTORY_LATCH, ControlLayout.HEAP_LATCH
        }) {
      assertRefused(Status.DAMAGED, with(sound, latch, 1), "offset " + latch);
    }
  }

  @Test
  void anOverwrittenWordIsRefusedOrHarmlessToJoiningAndLeaving() throws Exception {
    byte[] sound = soundFile();
    ControlLayout layout = new ControlLayout(options.maxParticipants(), options.size());
    int top =
        (int) ByteBuffer.wrap(sound).order(ByteOrder.nativeOrder()).getLong(ControlLayout.HEAP_TOP);
    int[][] ranges = {
      {ControlLayout.NEXT_INDEX, ControlLayout.RESERVED + Long.BYTES},
      {layout.slot(0), layout.journal(0, 1)},
      {layout.slot(1), layout.journal(1, 1)},
      {layout.bucket(0), layout.bucket(8)},
      {layout.heapStart(), top}
    };
    Random random = new Random(4);
    int refused = 0;
    int harmless = 0;
    for (int[] range : ranges) {
      for (int offset = range[0]; offset < range[1]; offset += Long.BYTES) {
        long value = random.nextLong() >> random.nextInt(40);
        try {
          openInUse(
              with(sound, offset, value),
              application -> {
                assertThat(application.participants()).hasSize(2);
                assertThat(application.find("absent", Element.class)).isEmpty();
              });
          harmless++;
        } catch (PplException failure) {
          assertThat(failure.status())
              .as("%d at offset %d", value, offset)
              .isEqualTo(Status.DAMAGED);
          refused++;
        } catch (RuntimeException | AssertionError unclear) {
          throw new AssertionError(value + " at offset " + offset, unclear);
        }
      }
    }
    assertThat(List.of(refused, harmless)).allMatch(count -> count > 50);
  }

  @Test
  void aDeadApplicationIsReplacedHoweverDamagedItIs() throws Exception {
    byte[] contents = soundFile();
    byte[] noise = new byte[contents.length - Long.BYTES];
    new Random(4).nextBytes(noise);
    System.arraycopy(noise, 0, contents, Long.BYTES, noise.length);
    Files.write(path, contents);
    assertThat(sandbox.open(options).created()).isTrue();
  }

  /** The creator holds the admission lock, and has written part of a header, when it is killed. */
  @ParameterizedTest
  @ValueSource(ints = {0, ControlLayout.INSTANCE})
  @Tag("slow")
  void eightOpenersShareOneApplicationAfterItsCreatorWasKilled(int written) throws Exception {
    byte[] start = Arrays.copyOf(with(soundFile(), ControlLayout.READY, 0), written);
    String name = "contested";
    String file = FileNames.control(sandbox.folder(), name).toString();
    sandbox.open(options).abnormalExit().occurred();
    Peer creator =
        sandbox.peer(
            application -> {
              SharedFile control =
                  Platforms.current().open(Path.of(file), Platform.Access.CREATE_PRIVATE);
              boolean locked = AdmissionLock.lock(control, Long.MAX_VALUE);
              control.reserve(0, start.length);
              control.map(start.length).setBytes(0, start, 0, start.length);
              Peer.say(locked);
              Peer.awaitCue();
              control.close();
            });
    creator.expect(true);
    String directory = sandbox.directory().toString();
    List<Peer> openers = new ArrayList<>();
    for (int i = 0; i < OPENERS; i++) {
      openers.add(
          sandbox.peer(
              application -> {
                Peer.say("opening");
                Application contested =
                    Ppl.open(ApplicationOptions.named(name).directory(Path.of(directory)));
                contested.createBarrier("all", OPENERS).await();
                Peer.say(contested.index());
              }));
    }
    openers.forEach(opener -> opener.expect("opening"));
    creator.kill();
    assertThat(openers.stream().map(Peer::next).toList())
        .containsExactlyInAnyOrder("0", "1", "2", "3", "4", "5", "6", "7");
    for (Peer opener : openers) {
      opener.join();
    }
  }
}
