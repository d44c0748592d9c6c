package dev.ppl.cli;

import dev.ppl.cli.report.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Lines for a terminal. Whatever is added stays text: it cannot move the cursor or end a line. */
final class Text {
  /** One long name should not push every row's other columns away. */
  private static final int WIDEST_COLUMN = 44;

  private final StringBuilder out = new StringBuilder();
  private final List<List<String>> rows = new ArrayList<>();

  Text line(String line) {
    endTable();
    out.append(Printable.of(line)).append('\n');
    return this;
  }

  Text heading(String heading) {
    return line("").line(heading);
  }

  /** Adds a row to a table, which ends at the next line. */
  Text row(Object... cells) {
    List<String> row = new ArrayList<>();
    for (Object cell : cells) {
      row.add(Printable.of(cell.toString()));
    }
    rows.add(row);
    return this;
  }

  private void endTable() {
    int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
    for (List<String> row : rows) {
      for (int i = 0; i < row.size() - 1; i++) {
        widths[i] = Math.max(widths[i], Math.min(row.get(i).length(), WIDEST_COLUMN));
      }
    }
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < row.size(); i++) {
        line.append(row.get(i))
            .append(" ".repeat(Math.max(0, widths[i] - row.get(i).length()) + 2));
      }
      out.append(line.toString().stripTrailing()).append('\n');
    }
    rows.clear();
  }

  /** Returns all that was added. */
  String end() {
    endTable();
    return out.toString();
  }

  static String bytes(long bytes) {
    int power = Math.min(4, (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
    return power == 0
        ? bytes + " B"
        : String.format(
            Locale.ROOT, "%.1f %ciB", bytes / Math.pow(1024, power), "KMGT".charAt(power - 1));
  }

  static String age(long millis) {
    long seconds = millis / 1000;
    if (seconds < 60) {
      return seconds + "." + millis % 1000 / 100 + " s";
    }
    return seconds < 3600
        ? seconds / 60 + " min " + seconds % 60 + " s"
        : seconds / 3600 + " h " + seconds / 60 % 60 + " min";
  }

  static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }
}
