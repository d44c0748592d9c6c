package dev.ppl.core.tasks.wire;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Makes the instances of one class from the parts that a {@link Shape} took from them. */
interface ObjectFactory {
  @Nullable Object make(@Nullable Object[] parts) throws IOException, ReflectiveOperationException;
}
