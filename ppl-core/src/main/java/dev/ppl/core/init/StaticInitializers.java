package dev.ppl.core.init;

import dev.ppl.shm.Headroom;
import java.util.ArrayList;
import java.util.List;
import java.util.StringTokenizer;

/**
 * Runs all the static initializers of a feature when it is set up, having made sure of stack and
 * heap. If an Error struck in one during a later call or a recovery, the JVM would refuse that
 * class for good, and no retry could help.
 *
 * <p>A feature is a bit, not an enum's constant, so that this class has no initializer itself. The
 * lists name classes as text, below {@code dev.ppl}, because many are private. {@code
 * StaticInitializersTest} checks that they are complete.
 */
public final class StaticInitializers {
  public static final int ELEMENTS = 1;
  public static final int ARRAYS = 1 << 1;
  public static final int TRACING = 1 << 2;
  public static final int SPAWNING = 1 << 3;
  public static final int RUNNING_TASKS = 1 << 4;
  public static final int SUBMITTING_TASKS = 1 << 5;

  /** The JDK needs CRC32 to load any class from a jar. */
  private static final String ELEMENT_CLASSES =
      """
      BinaryCodecs$Bytes BinaryCodecs$Doubles BinaryCodecs$Ints BinaryCodecs$Longs
      BinaryCodecs$Uuids Exit$Cause Gate$Mode Status Team$Op Utf8Codec ZoneOptions$Algorithm
      core.application.ExitHook core.application.ParticipantRuntime$Stage
      core.element.ElementContext core.event.Listenable$DeliveryMode core.map.Segment$When
      core.map.TableReader core.process.Child core.roster.ExitLog core.roster.Flag
      core.section.GlobalSections core.store.Heap$Purpose core.store.Latch core.team.Payload
      core.wait.AdaptiveBackoff core.wait.CallRegistry core.wait.EventCount
      core.wait.GroupBackoff core.wait.Subscribers core.wait.ThreadWaitState
      core.zone.ZoneSettings shm.AbstractPlatform shm.BufferElements shm.Deletions
      shm.KernelSleeps shm.MappedLock$Outcome shm.MappingBudget shm.Platform$Access
      shm.ProcessInfo shm.ProcessInfo$Self shm.Region shm.SharedChannels shm.UnsafeAccess
      java.time.Duration java.util.Optional java.util.OptionalInt java.util.OptionalLong
      java.util.concurrent.TimeUnit java.util.concurrent.locks.LockSupport java.util.zip.CRC32
      """;

  private static final String SPAWNING_CLASSES =
      """
      core.launch.InheritedOptions core.launch.InheritedProperties core.launch.OptionConflicts
      core.launch.ScratchFile core.launch.detect.CallStack
      core.launch.detect.InheritedClassLoader core.launch.detect.MainClassResolver
      core.launch.detect.TaskOrigin
      """;

  private static final String RUNNING_CLASSES =
      """
      core.tasks.loops.ChunkRunner$1 core.tasks.loops.InnerLoopCopies
      core.tasks.loops.LoopPlan$Kind core.tasks.protocol.WorkerRecord
      core.tasks.protocol.WorkerRecord$Phase core.tasks.protocol.WorkerRecord$Transfer
      core.tasks.wire.CodeCheck$Role core.tasks.wire.Lists
      core.tasks.wire.Message core.tasks.wire.Outcome core.tasks.wire.Reflection
      core.tasks.wire.Wire core.tasks.worker.WorkerLocals
      """;

  private static final String SUBMITTING_CLASSES =
      """
      core.tasks.ActorProxy$MethodCall core.tasks.Availability$Condition core.tasks.Completions
      core.tasks.Completions$Node core.tasks.DeathReport core.tasks.Keeper core.tasks.Pool
      core.tasks.PoolRuntime core.tasks.PoolTask$State core.tasks.RequestBytes
      core.tasks.Scheduler$Admission core.tasks.Scheduler$Phase core.tasks.SupervisedWorker$1
      core.tasks.SupervisedWorker$Retirement core.tasks.Supervisor$1 core.tasks.Supervisor$Mode
      core.tasks.Supervisor$State core.tasks.logs.LogReceiver core.tasks.loops.ExecutorCall
      core.tasks.loops.MapCursor$OnFailure core.tasks.protocol.ReplyReader
      """;

  /** A bit that two threads lose in a race only makes a later call repeat their work. */
  private static volatile int done;

  private StaticInitializers() {}

  /** Initializes the classes of some features, unless that has been done. */
  public static void run(int features) {
    int missing = features & ~done;
    if (missing != 0) {
      Headroom.requireStackAndHeap();
      for (String name : classNames(missing)) {
        try {
          Class.forName(name);
        } catch (ClassNotFoundException removed) {
          // A tool that shrinks jars has found that the program never uses it.
        }
      }
      done = done | missing;
    }
  }

  static List<String> classNames(int features) {
    // A tool that merges jars may have moved the library to another package.
    String own = StaticInitializers.class.getPackageName();
    String root = own.substring(0, own.length() - "core.init".length());
    List<String> names = new ArrayList<>();
    for (int left = features; left != 0; left &= left - 1) {
      StringTokenizer words = new StringTokenizer(classesOf(Integer.lowestOneBit(left)));
      while (words.hasMoreTokens()) {
        String name = words.nextToken();
        names.add(name.startsWith("java.") ? name : root + name);
      }
    }
    return names;
  }

  private static String classesOf(int feature) {
    return switch (feature) {
      case ELEMENTS -> ELEMENT_CLASSES;
      case ARRAYS -> "core.view.HoistedChecks";
      case TRACING -> "core.trace.RecordType core.trace.Span core.trace.TraceJson$1";
      case SPAWNING -> SPAWNING_CLASSES;
      case RUNNING_TASKS -> RUNNING_CLASSES;
      case SUBMITTING_TASKS -> SUBMITTING_CLASSES;
      default -> "";
    };
  }
}
