package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Exit;
import dev.ppl.Job;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.roster.Admission;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Header;
import dev.ppl.core.testing.Await;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
@EnabledOnOs(OS.LINUX)
class StopCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  @Test
  void aStopEndsTheTargetAndAllItsDescendantsOrNone() throws Exception {
    points.atEach(run -> play(run, false));
  }

  @Test
  void theDescendantsEndEvenIfTheTargetDiesBeforeAnyoneElseHasSeenTheStop() throws Exception {
    points.atEach(run -> play(run, true));
  }

  private static void play(CrashRun run, boolean targetDies) throws Exception {
    ApplicationImpl survivor = run.survivor();
    ApplicationImpl victim = run.victim();
    run.releaseWatchers();
    try (Passive target = new Passive(survivor, survivor.context().roster());
        Passive child = new Passive(survivor, target.roster);
        Passive grandchild = new Passive(survivor, child.roster)) {
      List<Passive> family = List.of(target, child, grandchild);
      AtomicBoolean stopped = new AtomicBoolean();
      run.crash(
          () -> victim.stop(target.index),
          () -> {
            stopped.set(target.isStoppingOrGone());
            if (targetDies || !stopped.get()) {
              target.close();
            }
            if (!stopped.get()) {
              child.close();
              grandchild.close();
            }
            Await.until(() -> family.stream().allMatch(Passive::hasDeparted));
          });

      run.allOrNothing(stopped.get(), false, true);
      List<Integer> indexes = family.stream().map(each -> each.index).toList();
      assertThat(run.exits())
          .filteredOn(exit -> indexes.contains(exit.index()))
          .extracting(Exit::cause)
          .hasSize(3)
          .containsOnly(stopped.get() ? Exit.Cause.STOPPED : Exit.Cause.KILLED);
    }
  }

  /**
   * A participant that does nothing for itself, as if it were paused. Its process is a {@code cat},
   * which only a signal ends, and its liveness lock goes with that.
   */
  private static final class Passive implements AutoCloseable {
    final int index;
    final Roster roster;
    private final Roster observer;
    private final Process process;
    private final Future<?> unlocked;

    Passive(ApplicationImpl survivor, Roster parent) throws Exception {
      observer = survivor.context().roster();
      index = TestAccess.reserve(survivor, parent, 1, Flag.DETACHED).get(0);
      Path path = parent.control().path();
      SharedFile file = Platforms.current().open(path, Platform.Access.WRITE);
      ControlFile control =
          ControlFile.map(Platforms.current(), path, file, Header.read(file, path));
      roster = Admission.attach(control, index);
      process = new ProcessBuilder("cat").start();
      long slot = control.layout().slot(roster.slot());
      control.memory().setLongVolatile(slot + SlotLayout.PID, process.pid());
      unlocked = process.onExit().thenRun((Job) this::depart);
    }

    private void depart() throws IOException {
      roster.control().file().close();
      roster.report(index, process.exitValue());
    }

    boolean isStoppingOrGone() {
      Member member = observer.find(index);
      return member == null || member.has(Flag.STOPPING);
    }

    boolean hasDeparted() {
      return observer.find(index) == null;
    }

    @Override
    public void close() throws Exception {
      process.destroyForcibly();
      unlocked.get();
      roster.control().memory().retire();
    }
  }
}
