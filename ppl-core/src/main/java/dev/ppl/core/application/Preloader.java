package dev.ppl.core.application;

import dev.ppl.Ppl;
import dev.ppl.core.barrier.Seats;
import dev.ppl.core.departure.Exits;
import dev.ppl.core.departure.Recovery;
import dev.ppl.core.departure.Watcher;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.Context;
import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.Directory;
import dev.ppl.core.event.Courier;
import dev.ppl.core.process.Spawner;
import dev.ppl.core.roster.Admission;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Header;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waiter;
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
    link(Participation.class, Entrance.class, Folder.class, Header.class, ControlFile.class);
    link(Region.class, Admission.class, Member.class, Roster.class, Membership.class);
    link(Waits.class, Store.class, Transaction.class, Heap.class, Context.class, Directory.class);
    link(DataFiles.class, Seats.class, Courier.class, Exits.class, Spawner.class, Recovery.class);
    link(Watcher.class, ExitHook.class, CoreProvider.class, Ppl.class, Waiter.class, Wait.class);
    link(AbstractElement.class);
  }

  // Reflection links a class without initializing it, so no order of initialization changes.
  private static void link(Class<?>... classes) {
    for (Class<?> type : classes) {
      var unused = type.getConstructors();
    }
  }
}
