package dev.ppl.core.tasks.protocol;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * A stack trace as bytes for a {@link WorkerRecord}. It avoids Java serialization, whose first use
 * is too slow for a worker that is about to be killed.
 */
public final class StackFrames {
  private StackFrames() {}

  /** Returns as many of the innermost frames as fit. */
  public static byte[] encode(StackTraceElement[] frames) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    int fitting = 0;
    for (int i = 0; i < frames.length && bytes.size() <= WorkerRecord.STACK_BYTES; i++) {
      out.writeUTF(frames[i].getClassName());
      out.writeUTF(frames[i].getMethodName());
      out.writeUTF(Objects.requireNonNullElse(frames[i].getFileName(), ""));
      out.writeInt(frames[i].getLineNumber());
      fitting = bytes.size() <= WorkerRecord.STACK_BYTES ? bytes.size() : fitting;
    }
    return Arrays.copyOf(bytes.toByteArray(), fitting);
  }

  /** Reads what {@link #encode} wrote. */
  public static StackTraceElement[] decode(byte[] bytes) {
    List<StackTraceElement> frames = new ArrayList<>();
    try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes))) {
      while (in.available() > 0) {
        String type = in.readUTF();
        String method = in.readUTF();
        String file = in.readUTF();
        frames.add(new StackTraceElement(type, method, file.isEmpty() ? null : file, in.readInt()));
      }
    } catch (IOException sectionClosedMeanwhile) {
      // The frames so far are all there is.
    }
    return frames.toArray(new StackTraceElement[0]);
  }
}
