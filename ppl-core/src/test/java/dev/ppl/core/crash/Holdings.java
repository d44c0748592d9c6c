package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.SpinLock;
import dev.ppl.WorkQueue;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;

/** One of everything that a victim can hold or wait for, with a survivor asleep behind each. */
final class Holdings {
  private final CrashRun run;
  private final Call<Boolean> seizer;
  private final Call<CountingSemaphore.Permit> holder;
  private final Call<WorkQueue.Claim> claimant;
  private final Call<Long> party;
  private final Call<Long> listener;

  Holdings(CrashRun run) throws Exception {
    this.run = run;
    Application ours = run.survivor();
    ApplicationImpl theirs = run.victim();
    run.watchVictim();

    theirs.createSpinLock("lock").seize();
    SpinLock lock = ours.createSpinLock("lock");
    seizer =
        run.sleeper(
            () -> {
              lock.seize();
              return lock.wasAbandoned();
            });

    theirs.createSemaphore("semaphore", 2).hold();
    theirs.createSemaphore("semaphore").hold();
    holder = run.sleeper(ours.createSemaphore("semaphore")::hold);

    ours.createWorkQueue("queue").insert(7);
    theirs.createWorkQueue("queue").claim();
    claimant = run.sleeper(ours.createWorkQueue("queue")::claim);

    theirs.createBarrier("enlisted", 2).enlist();
    party = run.sleeper(ours.createBarrier("enlisted")::await);
    theirs.createBarrier("wide", 5).enlist();
    run.victim.sleeper(theirs.createBarrier("wide")::await);

    theirs.createEvent("event").subscribe(parameter -> {});
    listener = run.sleeper(ours.createEvent("event")::await);

    run.victim.sleeper(
        () -> theirs.createGate("gate", 1, 1, Gate.Mode.ONCE_EACH).await(Await.LIMIT));
    run.victim.sleeper(theirs.createMailbox("mailbox", 64)::receive);
    TestAccess.reserve(theirs, 1);
  }

  void assertReleased() throws Exception {
    Application ours = run.survivor();
    assertThat(seizer.result()).isTrue();
    holder.result().close();
    assertThat(ours.createSemaphore("semaphore").read())
        .isEqualTo(new CountingSemaphore.State(2, 2, 0));
    assertThat(claimant.result().deliveries()).isEqualTo(2);
    assertThat(ours.createWorkQueue("queue").read()).isEqualTo(new WorkQueue.State(0, 1, 0));
    assertThat(party.result()).isZero();
    assertThat(ours.createBarrier("wide").read()).isEqualTo(new Barrier.State(4, 0));
    ours.createEvent("event").triggerOne(3);
    assertThat(listener.result()).isEqualTo(3);
    ours.find("gate", Gate.class).orElseThrow().delete();
    ours.find("mailbox", Mailbox.class).orElseThrow().delete();
  }
}
