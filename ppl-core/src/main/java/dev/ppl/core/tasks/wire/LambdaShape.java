package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Method;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * What all instances of one serializable lambda have in common. Java serialization spends most of
 * its time on this part, so a worker is told it once, and after that only what each instance
 * captured.
 */
public final class LambdaShape {
  private static final AtomicInteger IDS = new AtomicInteger();

  private static final ClassValue<Optional<Method>> WRITE_REPLACE =
      new ClassValue<>() {
        @Override
        protected Optional<Method> computeValue(Class<?> type) {
          if (!type.isHidden()
              || !type.isSynthetic()
              || !Serializable.class.isAssignableFrom(type)) {
            return Optional.empty();
          }
          try {
            Method method = type.getDeclaredMethod("writeReplace");
            return method.trySetAccessible() ? Optional.of(method) : Optional.empty();
          } catch (NoSuchMethodException e) {
            return Optional.empty();
          }
        }
      };

  private static final ClassValue<AtomicReference<LambdaShape>> SHAPES =
      new ClassValue<>() {
        @Override
        protected AtomicReference<LambdaShape> computeValue(Class<?> type) {
          return new AtomicReference<>();
        }
      };

  private final int id = IDS.incrementAndGet();
  private final byte[] description;

  private LambdaShape(SerializedLambda form) {
    description = Values.toArray(Values.encode(LambdaFactory.describe(form), "a lambda"));
  }

  /** Returns a positive number that no other shape in this JVM has. */
  public int id() {
    return id;
  }

  /**
   * Returns the bytes from which {@link LambdaFactory#read} makes a factory. Do not change them.
   */
  public byte[] description() {
    return description;
  }

  /** Takes a lambda apart. Returns null for other objects, and where a module forbids the look. */
  static @Nullable SerializedLambda formOf(Object task) {
    Optional<Method> writeReplace = WRITE_REPLACE.get(task.getClass());
    try {
      return writeReplace.isPresent()
              && writeReplace.get().invoke(task) instanceof SerializedLambda form
          ? form
          : null;
    } catch (ReflectiveOperationException e) {
      return null; // Java serialization will make the same call, and report it
    }
  }

  static LambdaShape of(Class<?> type, SerializedLambda form) {
    AtomicReference<LambdaShape> known = SHAPES.get(type);
    if (known.get() == null) {
      known.compareAndSet(null, new LambdaShape(form));
    }
    return requireNonNull(known.get());
  }
}
