package dev.ppl.cli;

import dev.ppl.core.inspect.Inspector;
import dev.ppl.core.inspect.Snapshot.Summary;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

@Command(name = "list", description = "Lists your applications, live or dead.")
final class ListCommand extends InspectingCommand {
  private static final int PIDS_SHOWN = 6;

  @Override
  void run(Inspector inspector) throws IOException {
    List<Summary> applications = inspector.list();
    if (json) {
      print(toJson(applications));
    } else if (applications.isEmpty()) {
      print(new Text().line("no applications in " + inspector.folder()).end());
    } else {
      print(table(applications));
    }
  }

  private static String table(List<Summary> applications) {
    Text text = new Text().row("NAME", "STATE", "PARTICIPANTS", "SPACE", "PIDS");
    for (Summary application : applications) {
      text.row(
          Objects.requireNonNullElse(application.name(), "(unreadable)"),
          application.live() ? "live" : "dead",
          application.problem() == null ? application.participants() : "?",
          Text.bytes(application.bytes()),
          pids(application.pids()));
    }
    applications.stream().map(Summary::problem).filter(Objects::nonNull).forEach(text::line);
    return text.end();
  }

  private static String pids(List<Long> pids) {
    return pids.stream().limit(PIDS_SHOWN).map(String::valueOf).collect(Collectors.joining(" "))
        + (pids.size() > PIDS_SHOWN ? " ..." : "");
  }
}
