package dev.ppl.core.application;

import dev.ppl.core.barrier.ArrivalNodes;
import dev.ppl.core.departure.Exits;
import dev.ppl.core.departure.Recovery;
import dev.ppl.core.departure.Watcher;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.init.StaticInitializers;
import dev.ppl.core.kinds.ElementKinds;
import dev.ppl.core.process.Spawner;
import dev.ppl.core.process.StopRequests;
import dev.ppl.core.process.Stopper;
import dev.ppl.core.roster.ExitLog;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.section.Sections;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Failures;
import dev.ppl.core.store.Store;
import dev.ppl.core.team.Teams;
import dev.ppl.core.trace.Trace;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Daemons;
import dev.ppl.shm.Log;
import dev.ppl.shm.Uninterruptibly;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The parts and threads that keep one participant going, from its admission until it leaves. */
final class ParticipantRuntime
    implements NotificationDispatcher.Recipient, StopRequests.Participation {
  /*
   * Closing must be safe while the participant's other threads are inside the library. It goes:
   *
   *   1  deliver what has arrived       later notifications are dropped
   *   2  close to all other threads     their calls now fail with CLOSED; their waits and wake-ups end
   *   3  wait for the watcher           so that no recovery of another participant is under way
   *   4  wait for latch holders         those who took a latch before 2 finish their operation
   *   5  release everything             as a survivor would: see Recovery
   *   6  drop the liveness lock, and remove the files if nobody else is left
   *   7  unmap
   *
   * Stages 2 and 4 pair up as in Dekker's algorithm. A thread first claims a journal or latch and then
   * checks that the participation is open; the closer first closes it and then looks at the claims:
   *
   *   thread T                   closer
   *   claims a journal
   *                              2  closed = true
   *   sees closed, and gives up  4  sees the claim, and waits until it is gone
   *
   * Had T checked before 2, the closer would wait for its whole operation instead. Either way, no
   * latched change by this participant follows stage 5. Barrier arrivals take no latch, and are shut
   * out in the same way by the monitor of ArrivalNodes.
   *
   * Invariant: after stage 4 only the closer changes anything under a latch.
   * Takes effect: for other threads at stage 2; for other participants as in Recovery.
   * Death: at any stage, a survivor recovers the participant like any other. After an Error, the
   *   watcher's thread takes over as the closer.
   * Progress: waits for its own threads, and in stage 5 for latches.
   */

  /** How far closing has got. Each stage can be done again after an Error. */
  private enum Stage {
    OPEN,
    RELEASED,
    UNMAPPING,
    CLOSED
  }

  final Roster roster;
  final Lifecycle lifecycle;
  final Waits waits;
  final ElementContext context;
  final Exits exits;
  final Recovery recovery;
  final Spawner spawner;
  final Sections sections;
  final Teams teams;

  private final ControlFile control;
  private final @Nullable Trace trace;

  private final NotificationDispatcher dispatcher;
  private final StopRequests stopRequests;
  private final Watcher watcher;
  private boolean hasWatcher;
  private Stage stage = Stage.OPEN;

  ParticipantRuntime(Roster roster) throws IOException {
    this.roster = roster;
    control = roster.control();
    boolean traced = control.memory().getLongVolatile(ControlLayout.TRACED) != 0;
    if (traced) {
      // A trace names tasks with the classes that spawning has for that.
      StaticInitializers.run(StaticInitializers.TRACING | StaticInitializers.SPAWNING);
    }
    trace = traced ? Trace.join(control.platform(), control.traceBuffer(), roster.index()) : null;
    lifecycle = new Lifecycle(control.name());
    waits = new Waits(lifecycle, trace);
    Store store = new Store(control, roster.slot(), waits);
    context = new ElementContext(roster, store, new ElementKinds());
    ArrivalNodes arrivalNodes = new ArrivalNodes(store, roster.slot());
    dispatcher = new NotificationDispatcher(context, this);
    context.addService(ArrivalNodes.class, arrivalNodes);
    context.addService(NotificationDispatcher.class, dispatcher);
    exits = new Exits(roster, waits, dispatcher);
    stopRequests = new StopRequests(roster, waits, this);
    spawner = new Spawner(roster, waits, exits, stopRequests);
    recovery = new Recovery(context, arrivalNodes);
    watcher = new Watcher(roster, waits, recovery, control.platform().newWatch());

    store.setStallHandler(watcher);
    sections = new Sections(context, new GlobalSectionApplication(control));
    teams = new Teams(context);
  }

  /** Starts the dispatcher and the watcher. */
  synchronized void start() {
    context.register();
    Daemons.service(
            "ppl-watcher",
            new Runnable() {
              @Override
              public void run() {
                watcher.run();
                close(); // This finishes a close that an Error has cut short.
              }
            })
        .start();
    hasWatcher = true;
    Daemons.service("ppl-dispatcher", dispatcher).start();
  }

  @Override
  public void exited(ExitLog.@Nullable Entry entry) {
    exits.exited(entry);
  }

  @Override
  public void changed() {
    watcher.wake();

    dispatcher.dispatchPending();
    exits.endMissed();
    stopRequests.changed();
  }

  Stopper stopper() {
    return stopRequests.newStopper();
  }

  boolean has(Flag flag) {
    Member self = roster.find(roster.index());
    return self != null && self.has(flag);
  }

  /** Leaves the application, and removes its files if nobody else is in it. */
  @Override
  public void close() {
    waits.calls().unwindOwn(); // Outside the monitor, whose holder may be waiting for that.
    closeOnce();
  }

  private synchronized void closeOnce() {
    if (stage == Stage.CLOSED) {
      return;
    }
    try {
      leave();
    } catch (IOException e) {
      unmapAll();
      throw Failures.of("leave application \"" + control.name() + "\"", control.folder(), e);
    } catch (RuntimeException e) {
      unmapAll();
      throw e;
    }
    unmapAll();
  }

  private void leave() throws IOException {
    if (stage == Stage.OPEN) {
      dispatcher.dispatchPending();
      lifecycle.beginClosing();
      watcher.wake();
      waits.endAll();
      context.unregister();
      while (hasWatcher && !watcher.hasStopped()) {
        waits.calls().unwindFailed();
        Uninterruptibly.parkBriefly();
      }
      context.store().quiesce();
      context.dataFiles().quiesce();
      sections.close();
      recovery.leave();
      stage = Stage.RELEASED;
    }
    if (stage == Stage.RELEASED) {
      control.file().unlockLiveness(ControlLayout.livenessRecord(roster.slot()));
      Folder.removeIfLast(roster, waits.calls(), Long.MAX_VALUE);
    }
  }

  private void unmapAll() {
    stage = Stage.UNMAPPING;
    lifecycle.finishClosing();
    if (trace != null) {
      trace.close();
    }
    exits.close();
    context.dataFiles().detachAll();
    waits.calls().close();
    closeAndUnmap(control);
    ExitHook.remove(this);
    stage = Stage.CLOSED;
  }

  /** Has the threads end without leaving, as if the process had died; for the crash-point tests. */
  synchronized void abandon() {
    stage = Stage.CLOSED;
    lifecycle.beginClosing();
    lifecycle.finishClosing();
    waits.calls().close();
  }

  static void closeAndUnmap(ControlFile control) {
    try {
      control.file().close();
    } catch (IOException e) {
      Log.debug("cannot close " + control.path() + ": " + e);
    }
    control.memory().retire();
  }
}
