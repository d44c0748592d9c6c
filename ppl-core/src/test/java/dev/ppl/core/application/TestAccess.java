package dev.ppl.core.application;

import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.shm.Platform;
import java.nio.file.Path;
import java.util.List;

/** What the crash-point tests need of this package beyond its public methods. */
public final class TestAccess {
  private TestAccess() {}

  /** Joins as a spawned child does. */
  public static ApplicationImpl attach(Platform platform, Path control, int index) {
    return ApplicationImpl.attach(platform, control, index);
  }

  public static boolean hasClosed(ApplicationImpl application) {
    return !ExitHook.open().contains(application.runtime);
  }

  /** Ends the threads of a dead platform's participations, and has this JVM forget them. */
  public static void forget(Platform platform) {
    List<ParticipantRuntime> dead =
        ExitHook.open().stream()
            .filter(each -> each.roster.control().platform() == platform)
            .toList();
    for (ParticipantRuntime runtime : dead) {
      ExitHook.remove(runtime);
      runtime.abandon();
      runtime.waits.wakeAll();
      runtime.context.unregister();
    }
    // With a second one it would try to leave the application of global sections.
    if (dead.size() == 1) {
      dead.get(0).sections.close();
    }
  }

  /** Reserves slots as the start of a spawn does, for children of any roster's participant. */
  public static List<Integer> reserve(
      ApplicationImpl caller, Roster parent, int copies, Flag... flags)
      throws InterruptedException {
    CallRecord call = caller.context().beginCall(null);
    try {
      return parent.reserve(call, caller.runtime.waits, copies, List.of(flags));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  public static List<Integer> reserve(ApplicationImpl parent, int copies)
      throws InterruptedException {
    return reserve(parent, parent.runtime.roster, copies);
  }
}
