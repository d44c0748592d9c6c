package dev.ppl.core.tasks.wire;

import dev.ppl.PplException;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** The reflection that taking objects apart and making them have in common. */
final class Reflection {
  private static final Object[] NO_ARGUMENTS = {};

  private Reflection() {}

  /** Returns a method without parameters that a class declares or inherits, or null. */
  static @Nullable Method findMethod(Class<?> type, String name) {
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      try {
        return owner.getDeclaredMethod(name);
      } catch (NoSuchMethodException e) {
        // Perhaps the superclass has it.
      }
    }
    return null;
  }

  /**
   * Calls a method without parameters, and lets a failure of the library's own through unwrapped.
   */
  static @Nullable Object invoke(Method method, Object receiver)
      throws ReflectiveOperationException {
    try {
      return method.invoke(receiver, NO_ARGUMENTS);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof PplException failure) {
        throw failure;
      }
      throw e;
    }
  }

  static @Nullable Object[] readAll(Field[] fields, Object owner) throws IllegalAccessException {
    @Nullable Object[] values = new Object[fields.length];
    for (int i = 0; i < values.length; i++) {
      values[i] = fields[i].get(owner);
    }
    return values;
  }

  /** Finds one of the program's classes, or else one of the library's. */
  static Class<?> load(String name, ClassLoader loader) throws ClassNotFoundException {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException e) {
      return Class.forName(name, false, Reflection.class.getClassLoader());
    }
  }
}
