package dev.ppl.core.crash;

import static java.time.Duration.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Exit;
import dev.ppl.Mailbox;
import dev.ppl.ZoneOptions;
import dev.ppl.core.application.Folder;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.Kind;
import dev.ppl.core.mailbox.SharedMailbox;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.Transaction;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ApplicationCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  @Test
  void whateverADeadFormerLeavesTheNextOpenerFormsAnew() throws Exception {
    points.atEach(
        scene -> {
          scene.crash(scene::victim);
          assertThat(scene.survivor().created()).isTrue();
          assertThat(scene.sandbox.files()).hasSize(1);
        });
  }

  @Test
  void aDeadJoinerLeavesItsSlotAndTheDoorFree() throws Exception {
    points.atEach(
        scene -> {
          scene.survivor();
          scene.crash(scene::victim);
          assertEverySlotIsFree(scene);
        });
  }

  private static void assertEverySlotIsFree(CrashRun scene) throws InterruptedException {
    ElementContext context = scene.survivor().context();
    int others = scene.options().maxParticipants() - 1;
    List<Integer> indexes = context.roster().reserve(others, List.of(), context.store().waits());
    assertThat(indexes).hasSize(others).doesNotHaveDuplicates();
    indexes.forEach(context.roster()::cancel);
  }

  @Test
  void slotsReservedForChildrenGoWithTheirSpawner() throws Exception {
    points.atEach(
        scene -> {
          scene.survivor();
          ElementContext context = scene.victim().context();
          Roster roster = context.roster();
          scene.crash(
              () -> {
                List<Integer> children = roster.reserve(3, List.of(), context.store().waits());
                roster.started(children.get(0), Integer.MAX_VALUE);
                roster.cancel(children.get(1));
                roster.flag(children.get(2), Flag.RELEASED);
                roster.report(children.get(2), 1);
              });
          assertEverySlotIsFree(scene);
        });
  }

  @Test
  void aChildThatDiesWhileAttachingIsAnnouncedWithItsStatus() throws Exception {
    points.atEach(
        scene -> {
          ElementContext context = scene.survivor().context();
          int child = context.roster().reserve(1, List.of(), context.store().waits()).get(0);
          scene.crash(
              () ->
                  scene.victim.adopt(
                      TestAccess.attach(scene.victim.platform, context.control().path(), child)),
              () -> context.roster().report(child, 137));
          assertThat(scene.exits())
              .filteredOn(exit -> exit.index() == child)
              .singleElement()
              .returns(OptionalInt.of(137), Exit::status);
          assertEverySlotIsFree(scene);
        });
  }

  @Test
  void aDeathWhileLeavingReleasesEverythingOnce() throws Exception {
    points.atEach(
        scene -> {
          Holdings holdings = new Holdings(scene);
          scene.victim.platform.releaseWatcher();
          scene.crash(scene.victim()::close);
          holdings.assertReleased();
        });
  }

  @Test
  void aDeathOfTheRecovererReleasesEverythingOnce() throws Exception {
    points.atEachOfRecovery(
        scene -> {
          Holdings holdings = new Holdings(scene);
          scene.crash(() -> {});
          holdings.assertReleased();
        });
  }

  @Test
  void aHalfBuiltElementIsDismantledEvenIfTheRecovererDiesToo() throws Exception {
    points.atEachOfRecovery(
        scene -> {
          scene.survivor();
          ElementContext context = scene.victim().context();
          ElementInitializer mailbox = SharedMailbox.blueprint(64);
          ElementInitializer fatal =
              new ElementInitializer() {
                @Override
                public Kind kind() {
                  return mailbox.kind();
                }

                @Override
                public void build(ElementContext builder, Transaction tx, int cell, long id)
                    throws IOException {
                  mailbox.build(builder, tx, cell, id);
                  scene.victim.platform.life.die();
                }
              };
          scene.crash(() -> context.create("m", fatal));
          assertThat(scene.sandbox.files()).hasSize(1);
          assertThat(scene.survivor().createMailbox("m", 64).created()).isTrue();
        });
  }

  @Test
  void whateverTheLastToLeaveFailsToRemoveGoesAtTheNextOpening() throws Exception {
    points.atEach(
        scene -> {
          scene.victim().createMailbox("m", 64);
          scene.victim().createZone("z", ZoneOptions.firstFit());
          scene.victim.platform.releaseWatcher();
          scene.crash(scene.victim()::close);
          assertThat(scene.survivor().created()).isTrue();
          assertThat(scene.sandbox.files()).hasSize(1);
        });
  }

  @Test
  void aSweepThatIsCutShortIsFinishedByTheNextAndSparesTheLiving() throws Exception {
    points.atEach(
        scene -> {
          Mailbox living = scene.survivor().createMailbox("m", 64);
          SimulatedParticipant earlier = new SimulatedParticipant(true);
          Application dead =
              earlier.join(ApplicationOptions.named("dead").directory(scene.sandbox.directory()));
          dead.createMailbox("m", 64);
          dead.createMailbox("n", 64);
          earlier.bury();
          scene.crash(() -> Folder.sweep(scene.victim.platform, scene.sandbox.folder()));
          Folder.sweep(Platforms.current(), scene.sandbox.folder());
          assertThat(scene.sandbox.files()).hasSize(2);
          assertThat(living.trySend(new byte[1], ZERO)).isTrue();
        });
  }
}
