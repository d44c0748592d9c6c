package dev.ppl.core.tasks.loops;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Parcel;
import dev.ppl.core.tasks.wire.Serialization;
import dev.ppl.core.tasks.wire.Values;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Work that is serialized once, and only if an executor turns out to send it elsewhere. */
final class PortableWork {
  private final Work work;
  private byte @Nullable [] bytes;
  private volatile @Nullable PplException refusal;

  PortableWork(Work work) {
    this.work = work;
  }

  Work work() {
    return work;
  }

  /**
   * Returns why the work could not be serialized, which an executor might bury in its own errors.
   */
  @Nullable PplException refusal() {
    return refusal;
  }

  synchronized Copy copy(long first, long count) {
    if (bytes == null) {
      try {
        bytes = Values.toArray(Parcel.pack(work).bytes());
      } catch (PplException e) {
        refusal = e;
        throw e;
      }
    }
    return new Copy(bytes, first, count);
  }

  /**
   * A piece in another JVM. Work and outcome travel as bytes, so that their errors are the same on
   * every executor, and a future that fails can only mean that the executor itself did.
   */
  static final class Copy implements Callable<byte[]>, Serializable {
    private static final long serialVersionUID = 1;

    private final byte[] work;
    private final long first;
    private final long count;

    private Copy(byte[] work, long first, long count) {
      this.work = work;
      this.first = first;
      this.count = count;
    }

    @Override
    public byte[] call() {
      Outcome outcome;
      try {
        outcome = Outcome.of(unpack().run(first, count, Thread.currentThread()::isInterrupted));
      } catch (Throwable e) {
        outcome = Outcome.failed(e);
      }
      return Values.toArray(outcome.encode());
    }

    private Work unpack() {
      try {
        return (Work) Parcel.unpack(null, ByteBuffer.wrap(work), Serialization.contextLoader());
      } catch (PplException e) {
        if (e.status() != Status.NO_SUCH_APPLICATION) {
          throw e;
        }
        throw new PplException(
            Status.NO_SUCH_APPLICATION,
            "the task captured a shared handle, but the executor ran it in a JVM outside that handle's application."
                + " Shared handles do not leave their machine; capture values and return results instead",
            e);
      }
    }
  }
}
