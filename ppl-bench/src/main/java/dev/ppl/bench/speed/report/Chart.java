package dev.ppl.bench.speed.report;

import com.google.errorprone.annotations.FormatMethod;
import dev.ppl.bench.speed.report.RowResult.Comparison;
import java.util.List;
import java.util.Locale;

/** The ratios that have a target, as an SVG bar chart on a logarithmic scale. */
public final class Chart {
  private static final int WIDTH = 980;
  private static final int TOP = 84;
  private static final int LINE_HEIGHT = 22;
  private static final int LABEL_END = 430;
  private static final int EVEN = 660;
  private static final int PER_DOUBLING = 62;
  private static final int DOUBLINGS = 3;

  private final StringBuilder svg = new StringBuilder();

  private Chart() {}

  public static String of(List<RowResult> results) {
    Chart bars = new Chart();
    int y = TOP;
    for (RowResult result : results) {
      for (Comparison comparison : result.peers()) {
        Target target = comparison.target();
        if (target.exists() && target.margin() == 0 && !comparison.peer().skipped()) {
          bars.bar(y, result, comparison);
          y += LINE_HEIGHT;
        }
      }
    }
    Chart chart = new Chart();
    chart.add(
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='13'>",
        WIDTH, y + 12);
    chart.add("<rect width='100%%' height='100%%' fill='white'/>");
    chart.text(16, 26, "start", "bold", "PPL's time as a multiple of a peer's, in the same run");
    chart.text(
        16,
        46,
        "start",
        "normal",
        "Left of 1 × is faster than the peer. The black mark is the target: blue meets it, orange misses it.");
    for (int doubling = -DOUBLINGS; doubling <= DOUBLINGS; doubling++) {
      int x = EVEN + doubling * PER_DOUBLING;
      chart.add(
          "<path d='M%d %dV%d' stroke='%s'/>", x, TOP - 4, y, doubling == 0 ? "#555" : "#ddd");
      chart.text(
          x,
          TOP - 10,
          "middle",
          "normal",
          (doubling < 0 ? "1/" : "") + (1 << Math.abs(doubling)) + " ×");
    }
    return chart.svg.append(bars.svg).append("</svg>\n").toString();
  }

  private void bar(int y, RowResult result, Comparison comparison) {
    int x = position(result.compare(comparison));
    String colour = result.shareOfTarget(comparison) <= 1 ? "#2f6fb7" : "#e07b16";
    text(LABEL_END, y + 14, "end", "normal", result.title() + " / " + comparison.peer().name());
    add(
        "<rect x='%d' y='%d' width='%d' height='13' fill='%s'/>",
        Math.min(x, EVEN), y + 3, Math.max(2, Math.abs(x - EVEN)), colour);
    add(
        "<path d='M%d %dv19' stroke='black' stroke-width='2'/>",
        position(comparison.target().factor()), y);
    text(WIDTH - 60, y + 14, "end", "normal", result.measured(comparison));
    text(WIDTH - 54, y + 14, "start", "normal", result.verdict(comparison));
  }

  private static int position(double ratio) {
    double doublings =
        Math.max(-DOUBLINGS - 0.3, Math.min(DOUBLINGS + 0.3, Math.log(ratio) / Math.log(2)));
    return EVEN + (int) Math.round(doublings * PER_DOUBLING);
  }

  private void text(int x, int y, String anchor, String weight, String text) {
    add(
        "<text x='%d' y='%d' text-anchor='%s' font-weight='%s'>%s</text>",
        x, y, anchor, weight, text.replace("&", "&amp;").replace("<", "&lt;"));
  }

  @FormatMethod
  private void add(String element, Object... values) {
    svg.append(String.format(Locale.ROOT, element, values)).append('\n');
  }
}
