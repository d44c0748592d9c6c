package dev.ppl.core.application;

import dev.ppl.core.barrier.ArrivalNodes;
import dev.ppl.core.departure.Exits;
import dev.ppl.core.departure.Recovery;
import dev.ppl.core.departure.Watcher;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.event.NotificationDispatcher;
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
   *   2  close to all other threads     their calls now fail with CLOSED, and their waits are ended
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
   * latched change by this participant follows stage 5.
   *
   * Invariant: after stage 4 only the closer changes anything under a latch.
   * Takes effect: for other threads at stage 2; for other participants as in Recovery.
   * Death: at any stage, a survivor recovers the participant like any other.
   * Progress: waits for its own threads, and in stage 5 for latches.
   */

  final Roster roster;
  final Lifecycle lifecycle;
  final Waits waits;
  final ElementContext context;
  final Exits exits;
  final Recovery recovery;
  final Spawner spawner;
  final Sections sections;

  private final ControlFile control;
  private final @Nullable Trace trace;

  private final NotificationDispatcher dispatcher;
  private final StopRequests stopRequests;
  private final Watcher watcher;
  private final Thread watcherThread;
  private boolean left;

  ParticipantRuntime(Roster roster) throws IOException {
    this.roster = roster;
    control = roster.control();
    boolean traced = control.memory().getLongVolatile(ControlLayout.TRACED) != 0;
    trace = traced ? Trace.join(control.platform(), control.traceBuffer(), roster.index()) : null;
    lifecycle = new Lifecycle(control.name());
    waits = new Waits(lifecycle, trace);
    Store store = new Store(control, roster.slot(), waits);
    context = new ElementContext(roster, store, new ElementKinds());
    ArrivalNodes arrivalNodes = new ArrivalNodes(store, roster.slot());
    dispatcher = new NotificationDispatcher(control, waits, roster.index(), this);
    context.addService(ArrivalNodes.class, arrivalNodes);
    context.addService(NotificationDispatcher.class, dispatcher);
    exits = new Exits(roster, waits, dispatcher);
    stopRequests = new StopRequests(roster, waits, this);
    spawner = new Spawner(roster, waits, exits, stopRequests);
    recovery = new Recovery(context, arrivalNodes);
    watcher = new Watcher(roster, lifecycle, recovery, control.platform().newWatch());
    watcherThread = Daemons.inheriting("ppl-watcher", watcher);
    store.setStallHandler(watcher);
    sections = new Sections(context, new GlobalSectionApplication(control));
  }

  /** Starts the dispatcher and the watcher. */
  void start() {
    context.register();
    Daemons.inheriting("ppl-dispatcher", dispatcher).start();
    watcherThread.start();
  }

  @Override
  public void exited(ExitLog.@Nullable Entry entry) {
    exits.exited(entry);
  }

  @Override
  public void changed() {
    watcher.wake();
    context.dataFiles().detachDeleted();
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

  /** Leaves, after which the JVM's exit no longer concerns this participant. */
  @Override
  public void close() {
    try {
      leave();
    } finally {
      ExitHook.remove(this);
    }
  }

  /** Leaves the application, and removes its files if nobody else is in it. */
  private synchronized void leave() {
    if (left) {
      return;
    }
    left = true;
    dispatcher.dispatchPending();
    lifecycle.beginClosing();
    waits.endAll();
    context.unregister();
    try {
      watcher.wake();
      while (watcherThread.isAlive()) {
        Uninterruptibly.parkBriefly();
      }
      context.store().quiesce();
      context.dataFiles().quiesce();
      sections.close();
      recovery.leave();
      control.file().unlockLiveness(ControlLayout.livenessRecord(roster.slot()));
      Folder.removeIfLast(roster, Long.MAX_VALUE);
    } catch (IOException e) {
      throw Failures.of("leave application \"" + control.name() + "\"", control.folder(), e);
    } finally {
      lifecycle.finishClosing();
      if (trace != null) {
        trace.close();
      }
      exits.close();
      context.dataFiles().detachAll();
      closeAndUnmap(control);
    }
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
