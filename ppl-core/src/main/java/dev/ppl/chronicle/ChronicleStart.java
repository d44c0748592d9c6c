package dev.ppl.chronicle;

import dev.ppl.shm.Headroom;
import dev.ppl.shm.Log;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.util.logging.Level;
import java.util.logging.Logger;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.core.Jvm;

/**
 * Initializes Chronicle in a JVM that lacks the {@code --add-opens} flags it asks for. Chronicle
 * then prints warnings about features that this library does not use, so they are diverted to the
 * debug log. This relies on Chronicle's internals; see docs/internals.md.
 */
final class ChronicleStart {
  private static final String CLEANER =
      "net.openhft.chronicle.core.internal.cleaner.ReflectionBasedByteBufferCleanerService";
  private static final String ACCESS_HOLDER =
      "net.openhft.chronicle.core.internal.ClassUtil$SetAccessibleHolder";

  private static volatile boolean done;

  private ChronicleStart() {}

  static void runOnce() {
    if (!done) {
      synchronized (ChronicleStart.class) {
        if (!done) {
          Headroom.requireStackAndHeap();
          run();
          done = true;
        }
      }
    }
  }

  private static void run() {
    Logger cleanerLog = Logger.getLogger(CLEANER);
    Level level = cleanerLog.getLevel();
    cleanerLog.setLevel(Level.OFF);
    ConsoleCapture capture = ConsoleCapture.begin();
    try {
      Jvm.maxDirectMemory();
      BytesStore.nativePointer().releaseLast();
      Bytes.allocateElasticOnHeap().writeUtf8("start").releaseLast();
      enableFieldAccess();
    } finally {
      String output = capture.end();
      cleanerLog.setLevel(level);
      Log.debug("Chronicle started, saying: " + output);
    }
  }

  /*
   * Chronicle makes fields accessible through a handle to the JDK's private setAccessible0. Without
   * --add-opens that handle is null, and it cannot marshal even the program's own private fields.
   * So overwrite the static final field that holds the handle, using Unsafe, with a handle to open.
   * That calls the public trySetAccessible, which respects the module system.
   */
  private static void enableFieldAccess() {
    try {
      Field handleField = Class.forName(ACCESS_HOLDER).getDeclaredField("setAccessible0_Method");
      handleField.setAccessible(true);
      if (handleField.get(null) == null) {
        MethodType type =
            MethodType.methodType(boolean.class, AccessibleObject.class, boolean.class);
        setFinal(
            handleField, MethodHandles.lookup().findStatic(ChronicleStart.class, "open", type));
      }
    } catch (ReflectiveOperationException | RuntimeException refused) {
      Log.debug("Chronicle will marshal public fields only: " + refused);
    }
  }

  /** Stands in for the JDK's {@code setAccessible0}. Chronicle calls it through a method handle. */
  static boolean open(AccessibleObject member, boolean wanted) {
    member.trySetAccessible();
    return wanted;
  }

  private static void setFinal(Field field, Object value) throws ReflectiveOperationException {
    Class<?> type = Class.forName("sun.misc.Unsafe");
    Field instance = type.getDeclaredField("theUnsafe");
    instance.setAccessible(true);
    Object unsafe = instance.get(null);
    Object base = type.getMethod("staticFieldBase", Field.class).invoke(unsafe, field);
    Object offset = type.getMethod("staticFieldOffset", Field.class).invoke(unsafe, field);
    type.getMethod("putObjectVolatile", Object.class, long.class, Object.class)
        .invoke(unsafe, base, offset, value);
  }
}
