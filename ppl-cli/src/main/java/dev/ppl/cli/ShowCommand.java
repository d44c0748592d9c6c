package dev.ppl.cli;

import dev.ppl.core.inspect.Inspector;
import dev.ppl.core.inspect.Snapshot;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

@Command(
    name = "show",
    description = "Shows an application's participants, what they hold and what they wait for.")
final class ShowCommand extends InspectingCommand {
  private static final String CLEAR_SCREEN = "\033[H\033[2J";

  @Parameters(
      arity = "0..1",
      paramLabel = "NAME",
      description = "Its name, or a participant's PID. Default: the only application.")
  @Nullable String name;

  @Option(names = "--watch", description = "Refresh until the application ends.")
  boolean watch;

  @Option(
      names = "--interval",
      paramLabel = "SECONDS",
      description = "The pause between refreshes. Default: 1.")
  double interval = 1;

  @Override
  void run(Inspector inspector) throws IOException, InterruptedException {
    if (Double.isNaN(interval) || interval <= 0) {
      throw new ParameterException(
          spec.commandLine(), "--interval is " + interval + "; it must be above 0");
    }
    Path control = inspector.find(name);
    Snapshot snapshot = inspector.snapshot(control);
    while (print(frame(snapshot)) && watch && snapshot.application().live()) {
      Thread.sleep((long) (interval * 1000));
      try {
        snapshot = inspector.snapshot(control);
      } catch (NoSuchFileException ended) {
        print(json ? "" : "the application has ended\n");
        return;
      }
    }
  }

  private String frame(Snapshot snapshot) throws IOException {
    if (json) {
      return toJson(snapshot);
    }
    String text = SnapshotText.of(snapshot);
    if (!watch) {
      return text;
    }
    return Ansi.AUTO.enabled() ? CLEAR_SCREEN + text : text + "\n";
  }
}
