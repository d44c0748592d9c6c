package dev.ppl.core.tasks.wire;

import java.io.IOException;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/**
 * Makes instances of a lambda that a {@link LambdaShape} describes, as deserializing them would.
 */
final class LambdaFactory implements ObjectFactory {
  private final Class<?> capturingClass;
  private final String[] details;
  private final int implMethodKind;
  private final ClassLoader loader;
  private final @Nullable Method deserializer;

  LambdaFactory(Class<?> capturingClass, String[] details, ClassLoader loader)
      throws NoSuchMethodException {
    this.capturingClass = capturingClass;
    this.details = details;
    this.loader = loader;
    implMethodKind = Integer.parseInt(details[3]);
    Method method = capturingClass.getDeclaredMethod("$deserializeLambda$", SerializedLambda.class);
    deserializer = method.trySetAccessible() ? method : null;
  }

  @Override
  public @Nullable Object make(@Nullable Object[] captures)
      throws IOException, ReflectiveOperationException {
    SerializedLambda form =
        new SerializedLambda(
            capturingClass,
            details[0],
            details[1],
            details[2],
            implMethodKind,
            details[4],
            details[5],
            details[6],
            details[7],
            captures);
    // A module may be closed to this library, but never to Java serialization.
    return deserializer != null
        ? deserializer.invoke(null, form)
        : ObjectStreams.resolve(form, captures, loader);
  }
}
