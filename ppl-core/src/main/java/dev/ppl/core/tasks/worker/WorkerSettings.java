package dev.ppl.core.tasks.worker;

import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import dev.ppl.Job;
import dev.ppl.PoolOptions;
import dev.ppl.PplException;
import dev.ppl.Task;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.Timeouts;
import java.nio.ByteBuffer;
import java.util.Map;

/**
 * What a pool tells each worker first, through its input pipe. These fields are followed by the
 * pool's {@link Regional} defaults, its codecs and its initializer.
 *
 * @param poolStart when the pool was created, by the wall clock
 * @param maxTasks after how many tasks, chunks or batches the worker leaves
 * @param idleNanos after how long without a task it leaves
 * @param outputPiped whether the pool reads its output, which is then in UTF-8
 */
public record WorkerSettings(long poolStart, long maxTasks, long idleNanos, boolean outputPiped) {
  private static final String CODEC = "a codec's factory";
  private static final String INITIALIZER = "the initializer or actor's factory";

  /**
   * Returns the whole message, and adds the codecs to the pool's own wire.
   *
   * @throws PplException {@code NOT_SERIALIZABLE}
   */
  public static byte[] encode(PoolOptions options, long poolStart, Wire wire) {
    Message out = new Message();
    out.putLong(poolStart);
    out.putLong(
        options.maxTasksPerWorker().isPresent()
            ? options.maxTasksPerWorker().getAsInt()
            : Long.MAX_VALUE);
    out.putLong(
        options.idleTimeout().isPresent()
            ? Timeouts.nanos(options.idleTimeout().get())
            : Timeouts.FOREVER);
    out.putByte(options.onOutput().isPresent() ? 1 : 0);
    Regional.write(options.spawn(), wire, out);
    out.putInt(options.codecs().size());
    for (Map.Entry<Class<?>, Task<? extends Codec<?>>> codec : options.codecs().entrySet()) {
      wire.write(out, codec.getKey(), CODEC);
      wire.write(out, codec.getValue(), CODEC);
    }
    for (Map.Entry<Class<?>, Task<? extends Codec<?>>> codec : options.codecs().entrySet()) {
      try {
        wire.addCodec(codec.getKey(), requireNonNull(codec.getValue().call(), "the codec"));
      } catch (Exception e) {
        throw new IllegalArgumentException(
            "the factory of the codec for " + codec.getKey().getName() + " failed: " + e, e);
      }
    }
    wire.write(out, options.initializer().orElse(null), INITIALIZER);
    return out.toArray();
  }

  static WorkerSettings read(ByteBuffer in) {
    return new WorkerSettings(in.getLong(), in.getLong(), in.getLong(), in.get() != 0);
  }

  /** Reads and applies the rest of the message. */
  static void initialize(ByteBuffer in, Wire wire, ClassLoader loader) throws Exception {
    Regional.apply(in, wire, loader);
    for (int left = in.getInt(); left > 0; left--) {
      Class<?> type = (Class<?>) requireNonNull(wire.read(in, loader, CODEC));
      wire.addCodec(
          type, (Codec<?>) ((Task<?>) requireNonNull(wire.read(in, loader, CODEC))).call());
    }
    if (wire.read(in, loader, INITIALIZER) instanceof Job initializer) {
      initializer.perform();
    }
  }
}
