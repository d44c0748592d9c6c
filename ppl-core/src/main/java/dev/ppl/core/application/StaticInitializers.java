package dev.ppl.core.application;

import dev.ppl.Exit;
import dev.ppl.Gate;
import dev.ppl.Status;
import dev.ppl.core.event.Listenable;
import dev.ppl.core.kinds.ElementKinds;
import dev.ppl.core.roster.ExitLog;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.Latch;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.GroupBackoff;
import dev.ppl.core.wait.ThreadWaitState;
import java.util.zip.CRC32;

/**
 * Initializes, on a thread with a fresh stack, the classes that a call or a recovery might
 * otherwise be the first to use. If the stack or the heap runs out in a static initializer, the JVM
 * refuses that class for good, and no retry could recover.
 */
final class StaticInitializers {
  private static volatile boolean done;

  private StaticInitializers() {}

  static void runOnce() {
    if (!done) {
      Class<?>[] classes = {
        Status.class,
        Exit.Cause.class,
        Flag.class,
        Heap.Purpose.class,
        Latch.class,
        ExitLog.class,
        Listenable.DeliveryMode.class,
        AdaptiveBackoff.class,
        GroupBackoff.class,
        Gate.Mode.class,
        ThreadWaitState.class,
        CRC32.class // The JDK needs it to load any class from a jar.
      };
      for (Class<?> type : classes) {
        try {
          Class.forName(type.getName(), true, type.getClassLoader());
        } catch (ClassNotFoundException impossible) {
          throw new LinkageError(type.getName(), impossible);
        }
      }
      // Each kind's descriptor is a static field of its own class.
      int code = 0;
      while (ElementKinds.find(code) != null) {
        code++;
      }
      done = true;
    }
  }
}
