package dev.ppl.shm.jna;

import com.sun.jna.FromNativeConverter;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ToNativeConverter;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import org.jspecify.annotations.Nullable;

/**
 * Does what {@code Native.register} does, for functions of longs and arrays only. The public way
 * first runs {@code ldconfig} and lays out structures by reflection, which doubles JNA's start-up
 * time.
 *
 * <p>This calls private native methods of JNA. It does so only if JNA's native library has the
 * version that this was tested with, and the module system allows the reflection.
 */
final class JnaShortcut {
  private static final String TESTED_VERSION = "7.0.2";

  // Values of JNA's Native.CVT_* and Function.C_CONVENTION.
  private static final int AS_IS = 0;
  private static final int BYTE_ARRAY = 6;
  private static final int LONG_ARRAY = 10;
  private static final int C_CONVENTION = 0;
  private static final int DEFAULT_OPEN_FLAGS = -1;

  /** The address of libffi's description of a long. */
  final long longType;

  private final long process;
  private final long pointerType;
  private final Method findSymbol;
  private final Method registerMethod;

  private JnaShortcut() throws ReflectiveOperationException {
    process = (long) method("open", String.class, int.class).invoke(null, null, DEFAULT_OPEN_FLAGS);
    longType = type("ffi_type_sint64");
    pointerType = type("ffi_type_pointer");
    findSymbol = method("findSymbol", long.class, String.class);
    registerMethod =
        method(
            "registerMethod",
            Class.class,
            String.class,
            String.class,
            int[].class,
            long[].class,
            long[].class,
            int.class,
            long.class,
            long.class,
            Method.class,
            long.class,
            int.class,
            boolean.class,
            ToNativeConverter[].class,
            FromNativeConverter.class,
            String.class);
  }

  /** Returns null if JNA's native library has another version. */
  static @Nullable JnaShortcut open() throws ReflectiveOperationException {
    boolean tested = TESTED_VERSION.equals(method("getNativeVersion").invoke(null));
    return tested ? new JnaShortcut() : null;
  }

  /** Returns the address of a function of the C library. */
  long find(String name) throws ReflectiveOperationException {
    return (long) findSymbol.invoke(null, process, name);
  }

  /**
   * Binds a class's native methods, or returns false if the caller must use {@code
   * Native.register}.
   */
  static boolean tryRegister(Class<?> functions) {
    try {
      JnaShortcut shortcut = open();
      if (shortcut == null) {
        return false;
      }
      for (Method function : functions.getDeclaredMethods()) {
        if (Modifier.isNative(function.getModifiers())) {
          shortcut.register(function);
        }
      }
      return true;
    } catch (ReflectiveOperationException | RuntimeException declined) {
      return false;
    }
  }

  private void register(Method function) throws ReflectiveOperationException {
    Class<?>[] parameters = function.getParameterTypes();
    int[] conversions = new int[parameters.length];
    long[] types = new long[parameters.length];
    StringBuilder signature = new StringBuilder("(");
    for (int i = 0; i < parameters.length; i++) {
      Class<?> parameter = parameters[i];
      conversions[i] = conversion(parameter);
      types[i] = parameter.isArray() ? pointerType : longType;
      signature.append(parameter.descriptorString());
    }
    @Nullable Object[] arguments = {
      function.getDeclaringClass(),
      function.getName(),
      signature.append(")J").toString(),
      conversions,
      types,
      types,
      AS_IS,
      longType,
      longType,
      function,
      find(function.getName()),
      C_CONVENTION,
      false,
      new ToNativeConverter[parameters.length],
      null,
      "UTF-8"
    };
    registerMethod.invoke(null, arguments);
  }

  private static int conversion(Class<?> parameter) {
    if (parameter == long.class) {
      return AS_IS;
    }
    if (parameter == byte[].class) {
      return BYTE_ARRAY;
    }
    if (parameter == long[].class) {
      return LONG_ARRAY;
    }
    throw new IllegalArgumentException("no shortcut for " + parameter);
  }

  private static Method method(String name, Class<?>... parameters) throws NoSuchMethodException {
    Method method = Native.class.getDeclaredMethod(name, parameters);
    method.setAccessible(true);
    return method;
  }

  private static long type(String name) throws ReflectiveOperationException {
    Field field = Class.forName("com.sun.jna.Structure$FFIType$FFITypes").getDeclaredField(name);
    field.setAccessible(true);
    return Pointer.nativeValue((Pointer) field.get(null));
  }
}
