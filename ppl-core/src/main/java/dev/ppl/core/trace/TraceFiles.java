package dev.ppl.core.trace;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.ppl.core.init.StaticInitializers;
import dev.ppl.shm.Log;
import dev.ppl.shm.Platform;
import dev.ppl.shm.SharedFile;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Set;

/** Creates and completes a trace's two files: the shared buffer, and the user's JSON. */
public final class TraceFiles {
  /** Names the JSON file, in the process that forms an application. */
  public static final String PROPERTY = "ppl.trace";

  private static final String LIMIT_PROPERTY = "ppl.trace.limit";
  private static final int DEFAULT_LIMIT = 500_000;

  private TraceFiles() {}

  /**
   * Makes both files for an application that is being formed.
   *
   * @param running the instance numbers of the other applications that are being traced
   */
  public static void create(
      Platform platform, Path buffer, long instance, String application, Set<Long> running)
      throws IOException {
    int limit = limit();
    String chosen = System.getProperty(PROPERTY, "");
    Path json;
    try {
      json = choose(Path.of(chosen).toAbsolutePath(), instance, running);
      try (OutputStream out = new FileOutputStream(json.toFile())) {
        out.write(TraceJson.empty(instance, application).getBytes(US_ASCII));
      }
    } catch (IOException | InvalidPathException e) {
      throw new IllegalArgumentException(
          "cannot trace to -D"
              + PROPERTY
              + "="
              + chosen
              + ": "
              + e.getMessage()
              + "; name a new file, or an earlier trace, in a folder that you can write to",
          e);
    }
    TraceBuffer.create(platform, buffer, limit, instance, application, json);
  }

  private static int limit() {
    String text = System.getProperty(LIMIT_PROPERTY, Integer.toString(DEFAULT_LIMIT));
    int limit;
    try {
      limit = Integer.parseInt(text);
    } catch (NumberFormatException e) {
      limit = 0;
    }
    if (limit < 1 || limit > TraceLayout.HIGHEST_LIMIT) {
      throw new IllegalArgumentException(
          "-D"
              + LIMIT_PROPERTY
              + " is \""
              + text
              + "\"; give a number of records from 1 to "
              + TraceLayout.HIGHEST_LIMIT);
    }
    return limit;
  }

  /**
   * Chooses the JSON file. An existing file is replaced only if it is empty or the trace of an
   * application that has ended. A running one may be using it, because children inherit the
   * property and can form applications of their own.
   */
  private static Path choose(Path json, long instance, Set<Long> running) throws IOException {
    if (!Files.exists(json)) {
      return json;
    }
    if (!Files.isRegularFile(json)) {
      throw new IOException("it is not a regular file");
    }
    String start;
    try (InputStream in = new FileInputStream(json.toFile())) {
      start = new String(in.readNBytes(TraceJson.opening(0).length()), US_ASCII);
    }
    if (start.isEmpty() || !running.contains(TraceJson.instanceIn(start))) {
      return json;
    }
    Path other =
        json.resolveSibling(json.getFileName() + "." + HexFormat.of().toHexDigits(instance));
    Log.warn("another application is tracing to " + json + ", so this one traces to " + other);
    return other;
  }

  /** Completes the JSON file of an application that has ended, before its buffer is removed. */
  public static void finish(Platform platform, Path buffer) {
    StaticInitializers.run(StaticInitializers.TRACING);
    if (isFinished(platform, buffer)) {
      return; // On Windows, mapping it again would keep it from being deleted.
    }
    try (TraceBuffer opened = TraceBuffer.open(platform, buffer)) {
      new TraceFlusher(opened).finish();
      opened.memory.setLongVolatile(TraceLayout.FINISHED, 1); // even if the JSON file is gone
    } catch (IOException e) {
      Log.warn("cannot complete a trace: " + e.getMessage());
    }
  }

  /** Tells whether a buffer has been through {@link #finish}. */
  public static boolean isFinished(Platform platform, Path buffer) {
    byte[] word = new byte[Long.BYTES];
    try (SharedFile file = platform.open(buffer, Platform.Access.READ)) {
      file.read(TraceLayout.FINISHED, word);
      return ByteBuffer.wrap(word).getLong() != 0;
    } catch (IOException unreadable) {
      return false;
    }
  }
}
