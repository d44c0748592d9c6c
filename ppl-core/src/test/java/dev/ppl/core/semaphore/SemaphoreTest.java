package dev.ppl.core.semaphore;

import static dev.ppl.core.testing.Await.BRIEFLY;
import static dev.ppl.core.testing.Await.LIMIT;
import static dev.ppl.core.testing.Await.assertFails;
import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ppl.Application;
import dev.ppl.CountingSemaphore;
import dev.ppl.CountingSemaphore.Permit;
import dev.ppl.CountingSemaphore.State;
import dev.ppl.Element;
import dev.ppl.Status;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SemaphoreTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  @Test
  void theValueStartsAtTheMaximumAndNeverExceedsIt() {
    assertThat(app.createSemaphore("one").read()).isEqualTo(new State(1, 1, 0));
    CountingSemaphore semaphore = app.createSemaphore("s", 2);
    assertFails(Status.SEMAPHORE_AT_MAXIMUM, semaphore::increment).hasMessageContaining("\"s\"");
    assertThat(
            List.of(semaphore.tryDecrement(), semaphore.tryDecrement(), semaphore.tryDecrement()))
        .containsExactly(true, true, false);
    semaphore.increment();
    assertThat(semaphore.read()).isEqualTo(new State(1, 2, 0));
  }

  @Test
  void theLargestMaximumDoesNotOverflow() {
    CountingSemaphore semaphore = app.createSemaphore("s", Integer.MAX_VALUE);
    assertFails(Status.SEMAPHORE_AT_MAXIMUM, semaphore::increment);
    assertThatIllegalArgumentException().isThrownBy(() -> semaphore.adjustMaximum(1));
    assertThat(semaphore.read().value()).isEqualTo(Integer.MAX_VALUE);
  }

  @Test
  void badCountsCreateNothing() {
    assertThatIllegalArgumentException().isThrownBy(() -> app.createSemaphore("s", 0));
    assertThatIllegalArgumentException().isThrownBy(() -> app.createSemaphore("s", 2, 3));
    assertThatIllegalArgumentException().isThrownBy(() -> app.createSemaphore("s", 2, -1));
    assertThat(app.find("s", Element.class)).isEmpty();
  }

  @Test
  void sleepersAreGrantedOldestFirstAndAreNotOvertaken() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
    List<Call<Void>> sleepers = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      sleepers.add(Call.run(semaphore::decrement).asleep());
    }
    for (int i = 0; i < 4; i++) {
      assertThat(semaphore.read()).isEqualTo(new State(0, 1, 4 - i));
      semaphore.increment();
      assertThat(semaphore.tryDecrement()).isFalse();
      sleepers.get(i).result();
    }
  }

  @Test
  void aHeldPermitCountsTowardTheMaximumAndComesBackOnce() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1);
    Permit first = semaphore.hold();
    assertFails(Status.SEMAPHORE_AT_MAXIMUM, semaphore::increment);
    assertFails(Status.ELEMENT_IN_USE, semaphore::delete);
    assertThat(semaphore.tryHold(BRIEFLY)).isEmpty();
    Call<Permit> second = Call.of(semaphore::hold).asleep();
    first.close();
    Permit granted = second.result();
    first.close();
    assertThat(semaphore.read().value()).isZero();
    granted.close();
    assertThat(semaphore.read().value()).isOne();
  }

  @Test
  void theMaximumAndTheValueMoveTogether() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 3, 0);
    assertFails(Status.ELEMENT_IN_USE, () -> semaphore.adjustMaximum(-1));
    assertFails(Status.ELEMENT_IN_USE, () -> semaphore.setMaximum(2));
    Call<Void> sleeper = Call.run(semaphore::decrement).asleep();
    semaphore.setMaximum(6);
    sleeper.result();
    semaphore.adjustMaximum(-2);
    assertThat(semaphore.read()).isEqualTo(new State(0, 4, 0));
  }

  @Test
  void aDeadHoldersPermitsReturnOnceAndWhatItDecrementedDoesNot() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 3);
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer =
        sandbox.peer(
            joined -> {
              List<Permit> held = List.of(semaphore.hold(), semaphore.hold());
              semaphore.decrement();
              Peer.say(held.size());
              Peer.awaitCue();
            });
    peer.expect(2);
    peer.kill();
    app.abnormalExit().await();
    assertThat(semaphore.read()).isEqualTo(new State(2, 3, 0));
  }

  @Test
  void aUnitGrantedToAWaiterThatDiesUncollectedPassesOn() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer = sandbox.peer(joined -> semaphore.decrement());
    until(() -> semaphore.read().waiters() == 1);
    peer.pause();
    Call<Void> next = Call.run(semaphore::decrement).asleep();
    semaphore.increment();
    assertThat(semaphore.read()).isEqualTo(new State(0, 1, 1));
    peer.kill();
    next.result();
    assertThat(semaphore.read()).isEqualTo(new State(0, 1, 0));
  }

  @Test
  void timeOutsThatRaceIncrementsLoseNoUnit() throws Exception {
    int units = 3_000;
    CountingSemaphore semaphore = app.createSemaphore("s", units, 0);
    Peer peer =
        sandbox.peer(
            joined -> {
              for (int i = 0; i < units; i++) {
                LockSupport.parkNanos(20_000);
                semaphore.increment();
              }
            });
    int taken = 0;
    for (long start = System.nanoTime();
        taken < units && System.nanoTime() - start < LIMIT.toNanos(); ) {
      taken += semaphore.tryDecrement(Duration.ofNanos(70_000)) ? 1 : 0;
    }
    assertThat(taken).isEqualTo(units);
    peer.join();
    assertThat(semaphore.read()).isEqualTo(new State(0, units, 0));
  }
}
