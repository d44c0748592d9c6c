package dev.ppl.core.crash;

import static java.time.Duration.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Exit;
import dev.ppl.Mailbox;
import dev.ppl.ZoneOptions;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.Folder;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.mailbox.SharedMailbox;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.Transaction;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ApplicationCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  @Test
  void whateverADeadFormerLeavesTheNextOpenerFormsAnew() throws Exception {
    points.atEach(
        run -> {
          run.crash(run::victim);
          assertThat(run.survivor().created()).isTrue();
          assertThat(run.sandbox.files()).hasSize(1);
        });
  }

  @Test
  void aDeadJoinerLeavesItsSlotAndTheDoorFree() throws Exception {
    points.atEach(
        run -> {
          run.survivor();
          run.crash(run::victim);
          assertEverySlotIsFree(run);
        });
  }

  private static void assertEverySlotIsFree(CrashRun run) throws InterruptedException {
    ElementContext context = run.survivor().context();
    int others = run.options().maxParticipants() - (run.victimLives() ? 2 : 1);
    List<Integer> indexes = TestAccess.reserve(run.survivor(), others);
    assertThat(indexes).hasSize(others).doesNotHaveDuplicates();
    indexes.forEach(context.roster()::cancel);
  }

  @Test
  void slotsReservedForChildrenGoWithTheirSpawner() throws Exception {
    points.atEach(
        run -> {
          run.survivor();
          ApplicationImpl victim = run.victim();
          Roster roster = victim.context().roster();
          run.crash(
              () -> {
                List<Integer> children = TestAccess.reserve(victim, 3);
                roster.started(children.get(0), Integer.MAX_VALUE);
                roster.cancel(children.get(1));
                roster.flag(children.get(2), Flag.RELEASED);
                roster.report(children.get(2), 1);
              });
          assertEverySlotIsFree(run);
        });
  }

  @Test
  void aChildThatDiesWhileAttachingIsAnnouncedWithItsStatus() throws Exception {
    points.atEach(
        run -> {
          ElementContext context = run.survivor().context();
          int child = TestAccess.reserve(run.survivor(), 1).get(0);
          run.crash(
              () ->
                  run.victim.adopt(
                      TestAccess.attach(run.victim.platform, context.control().path(), child)),
              () -> context.roster().report(child, 137));
          assertThat(run.exits())
              .filteredOn(exit -> exit.index() == child)
              .singleElement()
              .returns(OptionalInt.of(137), Exit::status);
          assertEverySlotIsFree(run);
        });
  }

  @Test
  @Tag("slow")
  void aDeathWhileLeavingReleasesEverythingOnce() throws Exception {
    points.atEach(
        run -> {
          Holdings holdings = new Holdings(run);
          run.victim.platform.releaseWatcher();
          run.crash(run.victim()::close);
          holdings.assertReleased();
        });
  }

  @Test
  @Tag("slow")
  void aDeathOfTheRecovererReleasesEverythingOnce() throws Exception {
    points.atEachOfRecovery(
        run -> {
          Holdings holdings = new Holdings(run);
          run.crash(() -> {});
          holdings.assertReleased();
        });
  }

  @Test
  void aHalfBuiltElementIsDismantledEvenIfTheRecovererDiesToo() throws Exception {
    points.atEachOfRecovery(
        run -> {
          run.survivor();
          ElementContext context = run.victim().context();
          ElementInitializer mailbox = SharedMailbox.initializer(64);
          ElementInitializer fatal =
              new ElementInitializer() {
                @Override
                public ElementKind kind() {
                  return mailbox.kind();
                }

                @Override
                public void initialize(ElementContext builder, Transaction tx, int cell, long id)
                    throws IOException {
                  mailbox.initialize(builder, tx, cell, id);
                  run.victim.platform.process.die();
                }
              };
          run.crash(() -> context.create("m", fatal));
          assertThat(run.sandbox.files()).hasSize(1);
          assertThat(run.survivor().createMailbox("m", 64).created()).isTrue();
        });
  }

  @Test
  void whateverTheLastToLeaveFailsToRemoveGoesAtTheNextOpening() throws Exception {
    points.atEach(
        run -> {
          run.victim().createMailbox("m", 64);
          run.victim().createZone("z", ZoneOptions.firstFit());
          run.victim.platform.releaseWatcher();
          run.crash(run.victim()::close);
          assertThat(run.survivor().created()).isTrue();
          assertThat(run.sandbox.files()).hasSize(1);
        });
  }

  @Test
  void aSweepThatIsCutShortIsFinishedByTheNextAndSparesTheLiving() throws Exception {
    points.atEach(
        run -> {
          Mailbox living = run.survivor().createMailbox("m", 64);
          SimulatedParticipant earlier = new SimulatedParticipant(true);
          Application dead =
              earlier.join(ApplicationOptions.named("dead").directory(run.sandbox.directory()));
          dead.createMailbox("m", 64);
          dead.createMailbox("n", 64);
          earlier.dispose();
          run.crash(() -> Folder.sweep(run.victim.platform, run.sandbox.folder()));
          Folder.sweep(Platforms.current(), run.sandbox.folder());
          assertThat(run.sandbox.files()).hasSize(2);
          assertThat(living.trySend(new byte[1], ZERO)).isTrue();
        });
  }
}
