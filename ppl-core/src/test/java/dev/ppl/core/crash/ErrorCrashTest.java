package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Event;
import dev.ppl.SpinLock;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.testing.Call;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A call that throws an Error has acquired nothing, since its caller could not give that back. The
 * other crash tests cannot tell, because they let the victim die if it still holds anything.
 */
class ErrorCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  private interface Acquisition {
    Call.Action prepare(Application ours, Application theirs, List<Call.Action> release)
        throws Exception;
  }

  private void check(Acquisition acquisition) throws Exception {
    points.atEachError(
        run -> {
          List<Call.Action> release = new ArrayList<>();
          Call.Action acquire = acquisition.prepare(run.survivor(), run.victim(), release);
          run.crash(
              acquire,
              () -> {
                for (Call.Action each : release) {
                  each.run();
                }
              });
          assertThat(run.victimLives()).as("the victim holds nothing").isEqualTo(!run.completed());
        });
  }

  @Test
  void aPermit() throws Exception {
    check((ours, theirs, release) -> theirs.createSemaphore("s")::hold);
    check(
        (ours, theirs, release) -> {
          release.add(ours.createSemaphore("s").hold()::close);
          return theirs.createSemaphore("s")::hold;
        });
  }

  @Test
  void aLock() throws Exception {
    check(
        (ours, theirs, release) -> {
          SpinLock lock = ours.createSpinLock("l");
          lock.seize();
          release.add(lock::release);
          return theirs.createSpinLock("l")::seize;
        });
  }

  @Test
  void aClaim() throws Exception {
    check(
        (ours, theirs, release) -> {
          release.add(() -> ours.createWorkQueue("q").insert(1));
          return theirs.createWorkQueue("q")::claim;
        });
  }

  @Test
  void aSubscription() throws Exception {
    check(
        (ours, theirs, release) -> {
          Event event = theirs.createEvent("e");
          return () -> event.subscribe(parameter -> {});
        });
  }

  @Test
  void aSection() throws Exception {
    check((ours, theirs, release) -> () -> theirs.createSharedMemory("s", 64));
    check(
        (ours, theirs, release) -> {
          ours.createSharedMemory("s", 64);
          return () -> theirs.createSharedMemory("s", 64);
        });
  }

  @Test
  void slotsForChildrenAndTheAdmissionLock() throws Exception {
    points.atEachError(
        run -> {
          ApplicationImpl ours = run.survivor();
          ApplicationImpl theirs = run.victim();
          run.crash(() -> TestAccess.reserve(theirs, 3));
          assertThat(run.victimLives())
              .as("the victim has no slot reserved")
              .isEqualTo(!run.completed());
          if (run.victimLives()) {
            for (ApplicationImpl spawner : List.of(ours, theirs)) {
              // On a thread of its own, since a lock may let its last holder in again.
              Call.of(() -> TestAccess.reserve(spawner, 4))
                  .result()
                  .forEach(spawner.context().roster()::cancel);
            }
          }
        });
  }
}
