package dev.ppl.core.departure;

import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.PendingWait;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Daemons;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** How one participant sees another. It is alive until its exit has been announced. */
public final class ParticipantHandle implements Participant {
  private final Roster roster;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final NotificationDispatcher dispatcher;
  private final int index;
  private final List<CompletableFuture<Exit>> futures = new ArrayList<>();
  private volatile long pid;
  private volatile @Nullable Exit exit;

  ParticipantHandle(Roster roster, Waits waits, NotificationDispatcher dispatcher, Member member) {
    this.roster = roster;
    this.waits = waits;
    lifecycle = waits.lifecycle();
    this.dispatcher = dispatcher;
    index = member.index();
    pid = member.pid();
  }

  @Override
  public int index() {
    return index;
  }

  @Override
  public long pid() {
    if (pid < 0) {
      Member member = roster.find(index);
      if (member != null && member.pid() >= 0) {
        pid = member.pid();
      } else {
        dispatcher.dispatchPending();
      }
    }
    return pid;
  }

  /**
   * Returns the exit if it has been announced. Unlike waiting, this does not suppress the warning
   * about an abnormal exit.
   */
  public @Nullable Exit exit() {
    if (exit == null) {
      lifecycle.checkOpen();
      dispatcher.dispatchPending();
    }
    return exit;
  }

  /**
   * Like {@link #exit}, but only if it has been dispatched here. It is safe inside another call.
   */
  public @Nullable Exit dispatchedExit() {
    return exit;
  }

  @Override
  public boolean isAlive() {
    return exit() == null;
  }

  @Override
  public CompletableFuture<Exit> onExit() {
    markWatched();
    CompletableFuture<Exit> future = new CompletableFuture<>();
    synchronized (this) {
      Exit known = exit;
      if (known != null) {
        future.complete(known);
      } else {
        lifecycle.checkOpen();
        futures.add(future);
      }
    }
    return future;
  }

  @Override
  public Exit waitFor() throws InterruptedException {
    return Objects.requireNonNull(waitFor(Timeouts.FOREVER));
  }

  @Override
  public Optional<Exit> waitFor(Duration timeout) throws InterruptedException {
    return Optional.ofNullable(waitFor(Timeouts.nanos(timeout)));
  }

  private @Nullable Exit waitFor(long timeout) throws InterruptedException {
    waits.enter();
    markWatched();
    CallRecord call = waits.calls().begin(null);
    try (Wait wait = call.beginWait(AdaptiveBackoff.forLongWaits(), timeout).at(this)) {
      return wait.until(new PendingExit(), 0, 0, null, 0, 0) ? exit : null;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private final class PendingExit implements PendingWait {
    @Override
    public boolean isGranted(int offset, long ticket) {
      return exit != null;
    }

    @Override
    public boolean tryCancel(CallRecord call, int offset, long ticket) {
      return exit == null;
    }
  }

  private void markWatched() {
    if (exit() == null) {
      roster.flag(index, Flag.WATCHED);
    }
  }

  synchronized void exited(Exit announced) {
    pid = announced.pid();
    exit = announced;
    finishFutures();
  }

  /** Completes the futures, with the exit or else with {@code CLOSED}. */
  synchronized void finishFutures() {
    if (futures.isEmpty()) {
      return;
    }
    List<CompletableFuture<Exit>> waiting = List.copyOf(futures);
    Exit known = exit;
    // Their callbacks are the user's code, which may block or wait for an AST.
    Runnable finish =
        () -> {
          for (CompletableFuture<Exit> future : waiting) {
            if (known != null) {
              future.complete(known);
            } else {
              future.completeExceptionally(lifecycle.closedFailure());
            }
          }
        };
    Daemons.service("ppl-on-exit-" + index, finish).start();
    futures.clear();
  }

  @Override
  public String toString() {
    return "participant " + index + " (PID " + pid + ")";
  }
}
