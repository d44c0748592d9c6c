package dev.ppl.core.launch;

import dev.ppl.core.launch.detect.NativeText;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.util.concurrent.TimeUnit;

/** Finds out why a JVM will not start. */
final class JvmRefusal {
  private static final long TIMEOUT_SECONDS = 5;
  private static final int MAX_BYTES = 2000;

  private JvmRefusal() {}

  /** Runs a command that starts a JVM and nothing else, and returns its output if it fails. */
  static String quote(ProcessBuilder trial) {
    Process process = null;
    try {
      process =
          trial
              .redirectInput(Redirect.PIPE)
              .redirectOutput(Redirect.PIPE)
              .redirectErrorStream(true)
              .start();
      if (process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS) && process.exitValue() != 0) {
        InputStream output = process.getInputStream();
        byte[] said = output.readNBytes(Math.min(output.available(), MAX_BYTES));
        return "; the JVM said: \""
            + new String(said, NativeText.ofLauncher()).strip().replaceAll("\\s*\\R\\s*", " / ")
            + "\"";
      }
    } catch (IOException cannotAsk) {
      // The error goes without the quotation.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      if (process != null) {
        process.destroyForcibly();
      }
    }
    return "";
  }
}
