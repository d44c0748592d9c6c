package dev.ppl.cli;

import dev.ppl.core.inspect.Inspector;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(
    name = "clean",
    description = "Removes what dead applications left, and nothing that is in use.")
final class CleanCommand extends InspectingCommand {
  @Override
  void run(Inspector inspector) throws IOException {
    List<String> removed = inspector.clean().stream().map(Path::toString).toList();
    if (json) {
      print(toJson(Map.of("removed", removed)));
      return;
    }
    Text text = new Text();
    removed.forEach(file -> text.line("removed " + file));
    if (removed.isEmpty()) {
      text.line("nothing to remove in " + inspector.folder());
    }
    print(text.end());
  }
}
