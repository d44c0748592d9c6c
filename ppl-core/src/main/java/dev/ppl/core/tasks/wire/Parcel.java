package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import java.lang.invoke.SerializedLambda;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A task as it was when it was submitted.
 *
 * @param shape the task's shape, if it is a lambda that could be taken apart
 * @param bytes what that lambda captured, or else the whole task; read through a duplicate
 */
public record Parcel(@Nullable LambdaShape shape, ByteBuffer bytes) {
  static final String WHAT = "the task";

  /**
   * Copies a task.
   *
   * @throws PplException {@code NOT_SERIALIZABLE} or {@code LIMIT_EXCEEDED}
   */
  public static Parcel pack(Object task) {
    SerializedLambda form = LambdaShape.formOf(task);
    if (form == null) {
      return new Parcel(null, Values.encode(new Object[] {task}, WHAT));
    }
    Object[] captured = new Object[form.getCapturedArgCount()];
    for (int i = 0; i < captured.length; i++) {
      captured[i] = form.getCapturedArg(i);
    }
    return new Parcel(LambdaShape.of(task.getClass(), form), Values.encode(captured, WHAT));
  }

  /** Restores a task from a parcel's bytes and, if it had a shape, that shape's factory. */
  public static Object unpack(
      @Nullable LambdaFactory factory, ByteBuffer bytes, ClassLoader loader) {
    @Nullable Object[] values = Values.decode(bytes, loader, WHAT);
    return factory != null ? factory.make(values, loader) : requireNonNull(values[0]);
  }
}
