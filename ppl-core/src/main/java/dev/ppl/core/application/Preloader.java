package dev.ppl.core.application;

import dev.ppl.Ppl;
import dev.ppl.core.barrier.ArrivalNodes;
import dev.ppl.core.departure.Exits;
import dev.ppl.core.departure.Recovery;
import dev.ppl.core.departure.Watcher;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.Directory;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.init.StaticInitializers;
import dev.ppl.core.process.Spawner;
import dev.ppl.core.process.StopRequests;
import dev.ppl.core.roster.Admission;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Header;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;

/** Loads and verifies a starting child's classes on a second core, while the first starts JNA. */
final class Preloader extends Thread {
  Preloader() {
    super("ppl-preloader");
    setDaemon(true);
  }

  @Override
  public void run() {
    var unused = ProcessHandle.current();
    link(
        ApplicationImpl.class,
        ControlFileOpener.class,
        Folder.class,
        Header.class,
        ControlFile.class);
    link(Region.class, Admission.class, Member.class, Roster.class, ParticipantRuntime.class);
    link(
        Waits.class,
        Store.class,
        Transaction.class,
        Heap.class,
        ElementContext.class,
        Directory.class);
    link(
        DataFiles.class,
        ArrivalNodes.class,
        NotificationDispatcher.class,
        Exits.class,
        Spawner.class,
        StopRequests.class,
        Recovery.class);
    link(
        Watcher.class,
        ExitHook.class,
        CoreProvider.class,
        Ppl.class,
        ThreadWaitState.class,
        Wait.class);
    link(AbstractElement.class);
    StaticInitializers.run(StaticInitializers.ELEMENTS);
  }

  // Reflection links a class without initializing it, so no order of initialization changes.
  private static void link(Class<?>... classes) {
    for (Class<?> type : classes) {
      var unused = type.getConstructors();
    }
  }
}
