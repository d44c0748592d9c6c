package dev.ppl.bench.speed.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.ppl.bench.speed.report.RowResult.Comparison;
import dev.ppl.bench.speed.report.RowResult.Series;
import java.util.List;

/** Results for programs, with every round's value. */
public final class Json {
  private Json() {}

  public static String of(String machine, List<RowResult> results) {
    ArrayNode rows = JsonNodeFactory.instance.arrayNode();
    for (RowResult result : results) {
      ObjectNode row = series(result.ours());
      row.put("name", result.name());
      row.put("title", result.title());
      row.put("unit", result.unit().name());
      ArrayNode peers = JsonNodeFactory.instance.arrayNode();
      result.peers().forEach(comparison -> peers.add(peer(result, comparison)));
      row.set("peers", peers);
      rows.add(row);
    }
    ObjectNode all = JsonNodeFactory.instance.objectNode();
    all.put("machine", machine);
    all.set("rows", rows);
    return all.toPrettyString() + "\n";
  }

  private static ObjectNode peer(RowResult result, Comparison comparison) {
    ObjectNode peer = series(comparison.peer());
    Target target = comparison.target();
    boolean ratio = target.margin() == 0;
    if (!comparison.peer().skipped()) {
      peer.put(ratio ? "ratio" : "difference", result.compare(comparison));
    }
    if (target.exists()) {
      peer.put("target", ratio ? target.factor() : target.margin());
    }
    peer.put("verdict", result.verdict(comparison));
    return peer;
  }

  private static ObjectNode series(Series series) {
    ObjectNode object = JsonNodeFactory.instance.objectNode();
    object.put("name", series.name());
    ArrayNode rounds = JsonNodeFactory.instance.arrayNode();
    series.rounds().forEach(sample -> rounds.add(sample.value()));
    object.set("rounds", rounds);
    if (!series.skipped()) {
      object.put("median", series.value());
      if (!Double.isNaN(series.allocated())) {
        object.put("allocatedBytes", series.allocated());
      }
    }
    for (int i = 0; i < series.percentiles().size(); i++) {
      object.put(List.of("p50", "p99", "p999").get(i), series.percentiles().get(i));
    }
    return object;
  }
}
