package dev.ppl.cli;

import dev.ppl.cli.report.Page;
import dev.ppl.cli.report.Report;
import dev.ppl.cli.report.TraceReader;
import dev.ppl.cli.report.TracedRun;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "report", description = "Tells from a trace where the participants' time went.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class ReportCommand implements Callable<Integer> {
  @Parameters(paramLabel = "TRACE", description = "The file that -Dppl.trace named.")
  Path trace;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Also write one self-contained page with a timeline.")
  @Nullable Path html;

  @Spec CommandSpec spec;

  @Override
  public Integer call() throws IOException {
    TracedRun run = TraceReader.read(trace);
    Report report = Report.of(run);
    if (html != null) {
      if (Files.exists(html) && Files.isSameFile(html, trace)) {
        throw new IOException("--html is " + html + ", the trace itself; name another file");
      }
      Files.writeString(html, Page.of(run, report));
    }
    PrintWriter out = spec.commandLine().getOut();
    out.print(text(report));
    out.flush();
    return ExitCode.OK;
  }

  private static String text(Report report) {
    Text text = new Text().line(report.title());
    report.warnings().forEach(warning -> text.line("warning: " + warning));
    for (Report.Table table : report.tables()) {
      text.heading(table.heading());
      if (!table.columns().isEmpty()) {
        text.row(indented(table.columns().toArray()));
      }
      table.rows().forEach(row -> text.row(indented(row.toArray())));
    }
    return text.end();
  }

  private static Object[] indented(Object[] cells) {
    cells[0] = "  " + cells[0];
    return cells;
  }
}
