package dev.ppl.core.process;

import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.departure.Exits;
import dev.ppl.core.launch.Launch;
import dev.ppl.core.launch.LaunchedProcess;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.trace.Trace;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Starts the children of one participant. */
public final class Spawner {
  /*
   * A spawn reserves the slots, starts the processes, and waits until each child has attached to
   * its slot. With initSynch it waits for each child's first call of the library, then releases
   * them all.
   *
   * Invariant: a starting slot is changed only by its child attaching, by its spawner reporting or
   *   cancelling, or by the spawner's departure.
   * Takes effect: a child is in the roster from the reservation of its slot. If any child fails to
   *   start, spawn ends the others before it throws.
   * Death: recovering the spawner ends its starting slots, so a late child finds no slot and exits.
   *   After an Error, the call's Reservation does the same if the handler here could not.
   * Progress: waits for the children, however slow, but never for one that has ended.
   */

  private final Roster roster;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final Exits exits;
  private final StopRequests stopRequests;

  /** Makes the spawner of a participation. */
  public Spawner(Roster roster, Waits waits, Exits exits, StopRequests stopRequests) {
    this.roster = roster;
    this.waits = waits;
    lifecycle = waits.lifecycle();
    this.exits = exits;
    this.stopRequests = stopRequests;
  }

  /** Rejects a spawn that is certain to fail, before the costly work of preparing it. */
  public void check(int copies) throws InterruptedException {
    if (copies < 1) {
      throw new IllegalArgumentException("copies is " + copies + "; spawn at least 1");
    }
    lifecycle.checkOpenAndInterrupt();
    int limit = roster.control().header().maxSpawnDepth();
    if (ChildArguments.childDepth() > limit) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          "participant "
              + roster.index()
              + " cannot spawn at depth "
              + ChildArguments.childDepth()
              + ", past the limit of "
              + limit
              + "; if every copy of the program spawns, guard the call with Ppl.index() == 0,"
              + " else raise ApplicationOptions.maxSpawnDepth");
    }
  }

  /** Starts all of the copies or none. */
  public List<Participant> spawn(int copies, Launch launch) throws InterruptedException {
    List<Flag> flags = new ArrayList<>();

    if (launch.options().isDetached()) {
      flags.add(Flag.DETACHED);
    }
    if (!launch.options().isInitSynch()) {
      flags.add(Flag.RELEASED);
    }
    CallRecord call = waits.calls().begin(null);
    try {
      return startAll(call, roster.reserve(call, waits, copies, flags), launch, flags);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /**
   * Launches all of a pool's workers or none, without waiting for them. Their exits go only to
   * {@link Participant#onExit()}.
   */
  public List<WorkerProcess> launchWorkers(List<Launch> launches) throws InterruptedException {
    if (ProcessShutdown.hasEndedWorkers()) {
      throw new PplException(
          Status.CLOSED, "the pool's workers have ended, since this JVM is exiting");
    }
    List<Flag> flags = List.of(Flag.WORKER, Flag.WATCHED, Flag.RELEASED);
    CallRecord call = waits.calls().begin(null);
    try {
      List<Integer> indexes = roster.reserve(call, waits, launches.size(), flags);
      List<Child> children = new ArrayList<>();
      List<WorkerProcess> workers = new ArrayList<>();
      try {
        for (int i = 0; i < indexes.size(); i++) {
          Participant handle = launchOne(launches.get(i), indexes.get(i), flags, children);
          workers.add(new WorkerProcess(children.get(i), handle));
        }
      } catch (InterruptedException | RuntimeException | Error failure) {
        abandon(call, indexes, children, false);
        throw failure;
      }
      return workers;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private Participant launchOne(Launch launch, int index, List<Flag> flags, List<Child> children)
      throws InterruptedException {
    lifecycle.checkOpenAndInterrupt();
    // The handle comes first: a child may depart as soon as it runs.
    Participant handle = exits.handle(index);
    if (handle == null) {
      throw lifecycle.closedFailure();
    }
    Child child = start(launch, index, flags);
    children.add(child);
    child.startReporter();
    return handle;
  }

  private List<Participant> startAll(
      CallRecord call, List<Integer> indexes, Launch launch, List<Flag> flags)
      throws InterruptedException {
    List<Child> children = new ArrayList<>();
    List<Participant> handles = new ArrayList<>();
    try {
      for (int index : indexes) {
        handles.add(launchOne(launch, index, flags, children));
      }
      awaitAll(call, children, launch);
      release(children);
      return List.copyOf(handles);
    } catch (InterruptedException | RuntimeException | Error failure) {
      abandon(call, indexes, children, failure instanceof PplException && !lifecycle.isClosed());
      throw failure;
    }
  }

  /**
   * Implements initSynch in the child: blocks its first call until its spawner releases it or
   * departs.
   */
  public static void awaitRelease(Roster roster, Waits waits) {
    Member self = roster.find(roster.index());
    if (self == null || self.has(Flag.RELEASED)) {
      return;
    }
    roster.flag(roster.index(), Flag.INITIALIZED);
    roster.control().announceChange();
    CallRecord call = waits.calls().begin(null);
    try (Wait wait =
        call.beginWaitWithoutSignals(AdaptiveBackoff.forLongWaits(), Timeouts.UNINTERRUPTIBLE)
            .at("initSynch")) {
      while (self != null && !self.has(Flag.RELEASED) && roster.find(self.parent()) != null) {
        wait.pauseUntilWoken();
        self = roster.find(roster.index());
      }
    } catch (InterruptedException e) {
      throw new AssertionError("the wait is uninterruptible", e);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private Child start(Launch launch, int index, List<Flag> flags) {
    ControlFile control = roster.control();
    ChildArguments arguments =
        ChildArguments.create(control.path(), index, flags.contains(Flag.DETACHED));
    try {
      LaunchedProcess started = launch.start(arguments.toList(), FileNames.scratch(control.path()));
      roster.started(index, started.process().pid());
      Trace trace = waits.trace();
      if (trace != null) {
        trace.spawned(index, started.process().pid());
      }
      return new Child(roster, waits, stopRequests, index, started, flags);
    } catch (IOException e) {
      String reason = (e.getCause() != null ? e.getCause() : e).getMessage();
      throw new PplException(
          Status.SPAWN_FAILED,
          "cannot start a JVM for "
              + launch.mainClass()
              + ": "
              + reason
              + "; check SpawnOptions.input and output, and this user's limits",
          e);
    }
  }

  private void awaitAll(CallRecord call, List<Child> children, Launch launch)
      throws InterruptedException {
    boolean initSynch = launch.options().isInitSynch();
    try (Wait wait =
        call.beginWaitWithoutSignals(AdaptiveBackoff.forLongWaits(), Timeouts.FOREVER)
            .at("spawn")) {
      while (true) {
        boolean all = true;
        for (Child child : children) {
          boolean ended = child.hasEnded();
          boolean ready = initSynch ? !ended && hasCalled(child) : child.hasAttached();
          lifecycle.checkOpen();
          if (ended && !ready) {
            throw endedEarly(child, launch);
          }
          all &= ready;
        }
        if (all) {
          return;
        }
        wait.pauseUntilWoken();
      }
    }
  }

  private boolean hasCalled(Child child) {
    Member member = roster.find(child.index);
    return member != null && member.has(Flag.INITIALIZED);
  }

  private void release(List<Child> children) {
    for (Child child : children) {
      child.onSpawnSucceeded();
      roster.flag(child.index, Flag.RELEASED);
    }
    roster.control().announceChange();
  }

  /**
   * Undoes a failed spawn, leaving no child running. After an interrupt or a close the children are
   * killed at once, since the caller must not be kept waiting.
   */
  private void abandon(
      CallRecord call, List<Integer> indexes, List<Child> children, boolean gracefully) {
    if (!lifecycle.isClosed()) {
      for (int index : indexes.subList(children.size(), indexes.size())) {
        roster.cancel(index);
        exits.cancelled(index);
      }
    }
    try {
      if (gracefully) {
        Set<Integer> started = new HashSet<>(indexes.subList(0, children.size()));
        stopRequests.newStopper().stopUninterruptibly(call, started);
      }
    } finally {
      for (Child child : children) {
        child.kill();
      }
      long deadline = System.nanoTime() + ProcessShutdown.GRACE_NANOS;
      for (Child child : children) {
        child.awaitEnd(deadline);
      }
    }
  }

  private static PplException endedEarly(Child child, Launch launch) {
    String stream = launch.options().output().map(String::valueOf).orElse("its standard error");
    return new PplException(
        Status.SPAWN_FAILED,
        "participant "
            + child.index
            + " (PID "
            + child.process.pid()
            + ") ended with status "
            + child.status()
            + (child.hasAttached()
                ? " before the first Ppl call of " + launch.mainClass() + ", which initSynch awaits"
                : " before it found the main method of "
                    + launch.mainClass()
                    + "; check SpawnOptions.mainClass, SpawnOptions.classPath and"
                    + " SpawnOptions.jvmOptions"
                    + launch.quoteRefusal())
            + "; see "
            + stream);
  }
}
