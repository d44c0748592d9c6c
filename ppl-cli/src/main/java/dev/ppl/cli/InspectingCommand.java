package dev.ppl.cli;

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.ppl.core.inspect.Inspector;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What the subcommands that look at a directory of applications share. */
abstract class InspectingCommand implements Callable<Integer> {
  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description =
          "The directory that the applications were given by -Dppl.dir or their options."
              + " Default: /dev/shm, else the temporary folder.")
  @Nullable Path directory;

  @Option(names = "--json", description = "Print JSON, one value a line.")
  boolean json;

  @SuppressWarnings("NullAway.Init") // picocli sets it
  @Spec
  CommandSpec spec;

  abstract void run(Inspector inspector) throws IOException, InterruptedException;

  @Override
  public final Integer call() throws IOException, InterruptedException {
    if (directory != null && !Files.isDirectory(directory)) {
      throw new IOException("--dir is " + directory + ", which is not a directory; name another");
    }
    run(new Inspector(directory));
    return ExitCode.OK;
  }

  /** Returns false if nobody reads the output any more. */
  final boolean print(String text) {
    PrintWriter out = spec.commandLine().getOut();
    out.print(text);
    // A PrintStream swallows its errors, so the writer that wraps it never sees them.
    return !out.checkError() && !System.out.checkError();
  }

  static String toJson(Object value) throws IOException {
    return Json.MAPPER.writeValueAsString(value) + "\n";
  }

  /** Loaded only for --json. ASCII is safe in any locale and on any terminal. */
  private static final class Json {
    static final JsonMapper MAPPER =
        JsonMapper.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();
  }
}
