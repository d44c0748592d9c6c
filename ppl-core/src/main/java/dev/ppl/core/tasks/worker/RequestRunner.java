package dev.ppl.core.tasks.worker;

import static java.util.Objects.requireNonNull;

import dev.ppl.Job;
import dev.ppl.PplException;
import dev.ppl.core.tasks.loops.Work;
import dev.ppl.core.tasks.wire.LambdaFactory;
import dev.ppl.core.tasks.wire.Parcel;
import dev.ppl.core.trace.Span;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Reads and runs what a {@link RequestWriter} wrote. */
final class RequestRunner {
  private final ClassLoader loader;

  /* Each holds what was sent once, or the exception from reading it: the pool will not send it again. */
  private final Map<Integer, Object> factories = new HashMap<>();
  private final Map<Long, Object> cargoes = new HashMap<>();

  RequestRunner(ClassLoader loader) {
    this.loader = loader;
  }

  @Nullable Object run(ByteBuffer request, BooleanSupplier stopped) throws Exception {
    for (int forgotten = request.getInt(); forgotten > 0; forgotten--) {
      cargoes.remove(request.getLong());
    }
    byte kind = request.get();
    if (kind == Request.PING) {
      return null;
    } else if (kind == Request.PIECE) {
      return runPiece(request, stopped);
    }
    Object task = Parcel.unpack(readFactory(request), request, loader);
    try (Span unused = Span.task(task)) {
      if (kind == Request.CALL) {
        return ((Callable<?>) task).call();
      } else if (task instanceof Job job) {
        job.perform();
      } else {
        ((Runnable) task).run();
      }
      return null;
    }
  }

  private @Nullable LambdaFactory readFactory(ByteBuffer request) {
    int shape = request.getInt();
    int length = request.getInt();
    if (length > 0) {
      ByteBuffer description = request.slice(request.position(), length);
      request.position(request.position() + length);
      try {
        factories.put(shape, LambdaFactory.read(description, loader));
      } catch (PplException e) {
        factories.put(shape, e);
      }
    }
    return shape == 0 ? null : (LambdaFactory) recall(factories.get(shape));
  }

  private @Nullable Object runPiece(ByteBuffer request, BooleanSupplier stopped) throws Exception {
    long cargo = request.getLong();
    long first = request.getLong();
    long count = request.getLong();
    if (request.hasRemaining()) {
      try {
        cargoes.put(cargo, Parcel.unpack(null, request, loader));
      } catch (RuntimeException | Error e) {
        cargoes.put(cargo, e);
      }
    }
    try (Span unused = Span.chunk(first, count)) {
      return ((Work) recall(cargoes.get(cargo))).run(first, count, stopped);
    }
  }

  private static Object recall(@Nullable Object remembered) {
    if (remembered instanceof RuntimeException e) {
      throw e;
    } else if (remembered instanceof Error e) {
      throw e;
    }
    return requireNonNull(remembered);
  }
}
