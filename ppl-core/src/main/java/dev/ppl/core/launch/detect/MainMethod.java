package dev.ppl.core.launch.detect;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import org.jspecify.annotations.Nullable;

/** Chooses a class's main method as this JDK's launcher does. */
public final class MainMethod {
  private static final int INSTANCE_MAINS_SINCE = 25;

  private MainMethod() {}

  /** Returns the method, or null if the class has none. */
  public static @Nullable Method of(Class<?> type) {
    Method classic = publicMain(type, String[].class);
    if (classic != null && Modifier.isStatic(classic.getModifiers())) {
      return classic;
    }
    if (Runtime.version().feature() < INSTANCE_MAINS_SINCE) {
      return null;
    }
    Method withArguments = anyMain(type, String[].class);
    return withArguments != null ? withArguments : anyMain(type);
  }

  private static @Nullable Method publicMain(Class<?> type, Class<?>... parameters) {
    try {
      Method method = type.getMethod("main", parameters);
      return method.getReturnType() == void.class ? method : null;
    } catch (NoSuchMethodException absent) {
      return null;
    }
  }

  private static @Nullable Method anyMain(Class<?> type, Class<?>... parameters) {
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      try {
        Method method = owner.getDeclaredMethod("main", parameters);
        if (method.getReturnType() == void.class && !Modifier.isPrivate(method.getModifiers())) {
          return method;
        }
      } catch (NoSuchMethodException absent) {
        // It may be inherited.
      }
    }
    return publicMain(type, parameters);
  }
}
