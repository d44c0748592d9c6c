package dev.ppl.shm;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;

/**
 * Runs code after all of the program's shutdown hooks have ended, for which the JDK has no public
 * way. {@code java.lang.Shutdown} runs ten system hooks one after another. The first three restore
 * the console, run the program's hooks and serve {@code deleteOnExit}; the others are free.
 */
public final class AfterHooks {
  private static final int FIRST_FREE_SLOT = 3;
  private static final int LAST_SLOT = 9;

  private AfterHooks() {}

  /**
   * Has the thread that ends the JVM run an action, before those that were added earlier. Also
   * works from a shutdown hook.
   *
   * @return false if this JDK does not allow it, no slot is free, or it is too late
   */
  public static boolean add(Runnable action) {
    try {
      MethodHandle add = findAdd();
      // From the far end, because a later JDK would take the next slot for itself.
      for (int slot = LAST_SLOT; slot >= FIRST_FREE_SLOT; slot--) {
        try {
          add.invokeExact(slot, /* registerShutdownInProgress= */ true, action);
          return true;
        } catch (InternalError taken) {
          // For example by a copy of this library in another class loader.
        }
      }
    } catch (OutOfMemoryError | StackOverflowError mayPass) {
      throw mayPass;
    } catch (Throwable refused) {
      Log.debug("cannot run code after the shutdown hooks: " + refused);
    }
    return false;
  }

  /**
   * Uses the JDK's support for serialization libraries, which opens any constructor without a JVM
   * option or a warning. It is called by reflection, since javac warns of any mention of it.
   */
  private static MethodHandle findAdd() throws ReflectiveOperationException {
    Class<?> factoryClass = Class.forName("sun.reflect.ReflectionFactory");
    Object factory = factoryClass.getMethod("getReflectionFactory").invoke(null);
    Object newLookup =
        factoryClass
            .getMethod("newConstructorForSerialization", Class.class, Constructor.class)
            .invoke(factory, Lookup.class, Lookup.class.getDeclaredConstructor(Class.class));
    Class<?> shutdown = Class.forName("java.lang.Shutdown");
    Lookup lookup = (Lookup) ((Constructor<?>) newLookup).newInstance(shutdown);
    return lookup.findStatic(
        shutdown,
        "add",
        MethodType.methodType(void.class, int.class, boolean.class, Runnable.class));
  }
}
