package dev.ppl;

import dev.ppl.spi.ArrayLengths;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An array that can be closed, for an {@link Application} that implements only sections, such as a
 * test's fake. The library's own arrays do not use it.
 */
final class SectionAsArray implements InvocationHandler, Serializable {
  private static final long serialVersionUID = 1;

  private final Serializable array;

  /** Null in a deserialized copy, which does not own the section. */
  private final transient @Nullable SharedMemory section;

  private SectionAsArray(Serializable array, SharedMemory section) {
    this.array = array;
    this.section = section;
  }

  static <A> A create(
      Application application,
      @Nullable String name,
      long length,
      int width,
      Class<A> type,
      Function<Memory, Serializable> view) {
    SharedMemory section =
        application.createSharedMemory(
            name != null ? name : UUID.randomUUID().toString(),
            ArrayLengths.sectionBytes(length, width));
    ArrayLengths.checkSection(section, length, width);
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            new SectionAsArray(view.apply(section), section)));
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
      throws Throwable {
    if (method.getName().equals("close")) {
      if (section != null) {
        section.close();
      }
      return null;
    }
    if (method.getName().equals("equals")) {
      return arguments != null && proxy == arguments[0];
    }
    try {
      return method.invoke(array, arguments);
    } catch (InvocationTargetException thrown) {
      throw Objects.requireNonNull(thrown.getCause());
    }
  }
}
