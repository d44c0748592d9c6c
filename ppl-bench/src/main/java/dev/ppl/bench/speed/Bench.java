package dev.ppl.bench.speed;

import dev.ppl.bench.speed.report.Chart;
import dev.ppl.bench.speed.report.Json;
import dev.ppl.bench.speed.report.RowResult;
import dev.ppl.bench.speed.report.Table;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The command that runs the benchmarks. It reports, and never fails because of a time. */
@Command(
    name = "bench",
    description = "Measures the library beside its peers. Run it on an idle machine.")
public final class Bench implements Callable<Integer> {
  @Parameters(paramLabel = "ROW", description = "Rows to run, or their first words. Default: all.")
  List<String> names = new ArrayList<>();

  @Option(names = "--rounds", paramLabel = "N", description = "Alternating rounds. Default: 9.")
  int rounds = 9;

  @Option(names = "--quick", description = "One short, cold round: shows only that each row works.")
  boolean quick;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where results.json and results.svg go. Default: ppl-bench/target/results.")
  Path out = Path.of(System.getProperty("bench.home", "ppl-bench/target"), "results");

  @Option(names = "--list", description = "Lists the rows.")
  boolean list;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Shows this help.")
  boolean help;

  @Spec
  @SuppressWarnings("NullAway.Init")
  CommandSpec spec;

  public static void main(String[] args) {
    System.exit(new CommandLine(new Bench()).execute(args));
  }

  @Override
  public Integer call() throws Exception {
    List<Row> rows = chosenRows();
    if (list) {
      rows.forEach(row -> System.out.printf("%-24s%s%n", row.name(), row.title()));
      return 0;
    }
    if (rounds < 1) {
      throw new ParameterException(spec.commandLine(), "--rounds must be 1 or more, not " + rounds);
    }
    BenchContext context = new BenchContext(quick, Files.createDirectories(out).toAbsolutePath());
    List<RowResult> results = new ArrayList<>();
    System.out.print(machine() + "\n\n" + Table.header());
    for (Row row : rows) {
      Optional<RowResult> result = row.measure(context, quick ? 1 : rounds);
      result.ifPresent(results::add);
      System.out.print(
          result.map(Table::lines).orElse("| " + row.name() + " | skipped: it needs gcc |\n"));
    }
    System.out.print(Table.percentiles(results));
    Files.writeString(out.resolve("results.json"), Json.of(machine(), results));
    Files.writeString(out.resolve("results.svg"), Chart.of(results));
    System.out.println("\nresults.json and results.svg are in " + out);
    return 0;
  }

  private List<Row> chosenRows() {
    for (String name : names) {
      if (Rows.all().stream().noneMatch(row -> matches(row, name))) {
        throw new ParameterException(
            spec.commandLine(), "there is no row " + name + "; see --list");
      }
    }
    return Rows.all().stream()
        .filter(row -> names.isEmpty() || names.stream().anyMatch(name -> matches(row, name)))
        .toList();
  }

  private static boolean matches(Row row, String name) {
    boolean exact = Rows.all().stream().anyMatch(other -> other.name().equals(name));
    return exact ? row.name().equals(name) : row.name().startsWith(name + "-");
  }

  private static String machine() {
    return String.format(
        Locale.ROOT,
        "%d cores, %s, %s %s, Java %s",
        Runtime.getRuntime().availableProcessors(),
        System.getProperty("os.arch"),
        System.getProperty("os.name"),
        System.getProperty("os.version"),
        System.getProperty("java.version"));
  }
}
