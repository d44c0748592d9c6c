package dev.ppl.core.tasks.wire;

import java.io.IOException;
import java.io.InvalidClassException;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes records apart and makes them, whether or not they are Serializable. */
final class Records {
  private Records() {}

  /** Reads the components of one record class. */
  static final class Components {
    private final List<String> names = new ArrayList<>();
    private final Field[] fields;

    /** Used instead of the fields for a public record in a module that is not open. */
    private final List<Method> accessors = new ArrayList<>();

    private Components(int count) {
      fields = new Field[count];
    }

    List<String> names() {
      return names;
    }

    @Nullable Object[] of(Object record) throws ReflectiveOperationException {
      if (accessors.isEmpty()) {
        return Reflection.readAll(fields, record);
      }
      @Nullable Object[] values = new Object[fields.length];
      for (int i = 0; i < values.length; i++) {
        values[i] = Reflection.invoke(accessors.get(i), record);
      }
      return values;
    }
  }

  /** Returns null if the record's module keeps this library from reading or making it. */
  static @Nullable Components componentsOf(Class<?> type) throws ReflectiveOperationException {
    RecordComponent[] declared = type.getRecordComponents();
    Method readResolve = readResolve(type);
    if (!constructor(type).trySetAccessible()
        || (readResolve != null && !readResolve.trySetAccessible())) {
      return null;
    }
    Components components = new Components(declared.length);
    for (int i = 0; i < declared.length; i++) {
      components.names.add(declared[i].getName());
      components.fields[i] = type.getDeclaredField(declared[i].getName());
      if (!components.fields[i].trySetAccessible()) {
        Method accessor = declared[i].getAccessor();
        accessor.setAccessible(true);
        components.accessors.add(accessor);
      }
    }
    return components;
  }

  /**
   * Returns a factory for parts with these names. As in Java serialization, a component that they
   * lack gets its default.
   */
  static ObjectFactory factory(Class<?> type, List<String> names)
      throws IOException, ReflectiveOperationException {
    if (!type.isRecord()) {
      throw new InvalidClassException(
          type.getName(), "it is a record in the other JVM, but not here");
    }
    return new Factory(type, names);
  }

  private static Constructor<?> constructor(Class<?> type) throws NoSuchMethodException {
    RecordComponent[] components = type.getRecordComponents();
    Class<?>[] parameters = new Class<?>[components.length];
    for (int i = 0; i < parameters.length; i++) {
      parameters[i] = components[i].getType();
    }
    return type.getDeclaredConstructor(parameters);
  }

  private static @Nullable Method readResolve(Class<?> type) {
    return Serializable.class.isAssignableFrom(type)
        ? Reflection.findMethod(type, "readResolve")
        : null;
  }

  private static final class Factory implements ObjectFactory {
    private final Constructor<?> constructor;
    private final @Nullable Method readResolve;

    /** For each parameter, which part it is, or -1. */
    private final int[] sources;

    private final boolean sameOrder;

    Factory(Class<?> type, List<String> names) throws NoSuchMethodException {
      constructor = constructor(type);
      constructor.setAccessible(true);
      readResolve = readResolve(type);
      if (readResolve != null) {
        readResolve.setAccessible(true);
      }
      RecordComponent[] components = type.getRecordComponents();
      sources = new int[components.length];
      boolean same = names.size() == sources.length;
      for (int i = 0; i < sources.length; i++) {
        sources[i] = names.indexOf(components[i].getName());
        same &= sources[i] == i;
      }
      sameOrder = same;
    }

    @Override
    public @Nullable Object make(@Nullable Object[] parts) throws ReflectiveOperationException {
      Object record = constructor.newInstance(sameOrder ? parts : arrange(parts));
      return readResolve == null ? record : Reflection.invoke(readResolve, record);
    }

    private @Nullable Object[] arrange(@Nullable Object[] parts) {
      Class<?>[] types = constructor.getParameterTypes();
      @Nullable Object[] arguments = new Object[sources.length];
      for (int i = 0; i < arguments.length; i++) {
        arguments[i] =
            sources[i] >= 0 ? parts[sources[i]] : Array.get(Array.newInstance(types[i], 1), 0);
      }
      return arguments;
    }
  }
}
