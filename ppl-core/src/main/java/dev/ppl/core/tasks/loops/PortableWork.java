package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import java.io.ByteArrayOutputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Work that is serialized once, and only if an executor turns out to send it elsewhere. */
final class PortableWork {
  private static final String TASK = "the task";
  private static final String ITEM = "the item";
  private static final String RESULT = "the result";

  private final Work work;
  private @Nullable Wire wire;
  private byte @Nullable [] bytes;
  private volatile @Nullable PplException refusal;

  PortableWork(Work work) {
    this.work = work;
  }

  Work work() {
    return work;
  }

  /**
   * Returns why the work could not be serialized, which an executor might hide inside an error of
   * its own.
   */
  @Nullable PplException refusal() {
    return refusal;
  }

  synchronized Copy copy(List<Outcome> inputs) {
    if (bytes == null) {
      try {
        Message message = new Message();
        wire().write(message, work, TASK);
        bytes = message.toArray();
      } catch (PplException e) {
        refusal = e;
        throw e;
      }
    }
    return new Copy(bytes, encode(0, inputs, wire(), ITEM));
  }

  /** Reads what a {@link Copy} returned. */
  WorkReport readReport(byte[] reply, ClassLoader loader) {
    ByteBuffer in = ByteBuffer.wrap(reply).order(Message.ORDER);
    long nanos = in.getLong();
    List<Outcome> outcomes = decode(in, wire(), loader, RESULT);
    return nanos < 0
        ? WorkReport.failed(requireNonNull(outcomes.get(0).failure()))
        : new WorkReport(outcomes, nanos, null, false);
  }

  private synchronized Wire wire() {
    if (wire == null) {
      wire = Wire.selfContained();
    }
    return wire;
  }

  /**
   * Writes a number, and then each outcome by itself, so that one that cannot be serialized does
   * not fail the others.
   */
  private static byte[] encode(long header, List<Outcome> outcomes, Wire wire, String what) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    Message message = new Message();
    message.putLong(header);
    all.write(message.flatten(), 0, message.size());
    for (Outcome outcome : outcomes) {
      message.clear();
      message.putInt(0);
      outcome.write(wire, message, what);
      message.setInt(0, message.size() - Integer.BYTES);
      all.write(message.flatten(), 0, message.size());
    }
    return all.toByteArray();
  }

  private static List<Outcome> decode(ByteBuffer in, Wire wire, ClassLoader loader, String what) {
    List<Outcome> outcomes = new ArrayList<>();
    while (in.hasRemaining()) {
      int length = in.getInt();
      int end = in.position() + length;
      outcomes.add(Outcome.read(wire, in, loader, what));
      in.position(end);
    }
    return outcomes;
  }

  /**
   * A call in another JVM. Work and outcomes travel as bytes, so that their errors are the same on
   * every executor, and a future that fails can only mean that the executor itself did.
   */
  static final class Copy implements Callable<byte[]>, Serializable {
    private static final long serialVersionUID = 2;

    private final byte[] work;
    private final byte[] inputs;

    private Copy(byte[] work, byte[] inputs) {
      this.work = work;
      this.inputs = inputs;
    }

    /** Returns the time taken and the outcomes, or else -1 and the failure. */
    @Override
    public byte[] call() {
      Wire wire = Wire.selfContained();
      ClassLoader loader = Wire.contextLoader();
      WorkReport report;
      try {
        Work copy =
            (Work)
                requireNonNull(wire.read(ByteBuffer.wrap(work).order(Message.ORDER), loader, TASK));
        ByteBuffer in = ByteBuffer.wrap(inputs).order(Message.ORDER).position(Long.BYTES);
        report =
            WorkReport.of(
                copy, decode(in, wire, loader, ITEM), Thread.currentThread()::isInterrupted);
      } catch (RuntimeException | Error e) {
        report = WorkReport.failed(explain(e));
      }
      Throwable failure = report.failure();
      return failure == null
          ? encode(report.nanos(), report.outcomes(), wire, RESULT)
          : encode(-1, List.of(Outcome.failed(failure)), wire, RESULT);
    }

    private static Throwable explain(Throwable failure) {
      if (failure instanceof PplException e && e.status() == Status.NO_SUCH_APPLICATION) {
        return new PplException(
            Status.NO_SUCH_APPLICATION,
            "the task captured a shared handle, but the executor ran it in a JVM outside that handle's application."
                + " Shared handles do not leave their machine; capture values and return results instead",
            e);
      }
      return failure;
    }
  }
}
