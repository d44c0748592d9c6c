package dev.ppl.cli;

import dev.ppl.core.inspect.Snapshot;
import dev.ppl.core.inspect.Snapshot.Departure;
import dev.ppl.core.inspect.Snapshot.Element;
import dev.ppl.core.inspect.Snapshot.Participant;
import dev.ppl.core.inspect.Snapshot.Party;
import dev.ppl.core.inspect.Snapshot.Summary;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** A snapshot as {@code ppl show} prints it. */
final class SnapshotText {
  private static final int WAITS_SHOWN = 3;
  private static final int PARTIES_SHOWN = 16;

  private final Snapshot snapshot;
  private final Text text = new Text();
  private final Map<Integer, Set<String>> waits = new HashMap<>();
  private final Set<Participant> shown = Collections.newSetFromMap(new IdentityHashMap<>());

  private SnapshotText(Snapshot snapshot) {
    this.snapshot = snapshot;
    for (Element element : snapshot.elements()) {
      for (Party waiter : element.waiters()) {
        if (waiter.action().startsWith("waits") || waiter.action().startsWith("is in ")) {
          waits
              .computeIfAbsent(waiter.participant(), index -> new LinkedHashSet<>())
              .add(element.describe());
        }
      }
    }
  }

  static String of(Snapshot snapshot) {
    return new SnapshotText(snapshot).write();
  }

  private String write() {
    Summary application = snapshot.application();
    text.line(
        "application \""
            + application.name()
            + "\": "
            + (application.live()
                ? Text.count(application.participants(), "participant")
                : "dead (\"ppl clean\" removes it)")
            + ", "
            + Text.bytes(application.bytes())
            + ", "
            + application.backEnd()
            + " back end");
    if (!snapshot.findings().isEmpty()) {
      text.heading("Findings");
      snapshot.findings().forEach(found -> text.line("  " + found.kind() + ": " + found.message()));
    }
    text.heading("Participants");
    // A parent's index is below its children's, so a participant that has not been shown under a
    // parent by now is a root.
    snapshot.participants().forEach(participant -> subtree(participant, 1));
    if (!snapshot.exits().isEmpty()) {
      text.heading("Latest exits");
      snapshot.exits().forEach(this::exit);
    }
    if (!snapshot.pools().isEmpty()) {
      text.heading("Pools");
      snapshot.pools().forEach(this::pool);
    }
    elements("Elements", false);
    elements("Sections and zones", true);
    return text.end();
  }

  private void subtree(Participant participant, int depth) {
    if (!shown.add(participant)) {
      return;
    }
    text.row(
        "  ".repeat(depth) + participant.index(),
        participant.pid() == null ? "" : "PID " + participant.pid(),
        participant.state()
            + (participant.worker() ? ", pool worker" : "")
            + (participant.detached() ? ", detached" : ""),
        waitsOf(participant));
    for (Participant child : snapshot.participants()) {
      if (child.parent() != null && child.parent() == participant.index()) {
        subtree(child, depth + 1);
      }
    }
  }

  private String waitsOf(Participant participant) {
    Set<String> all = waits.getOrDefault(participant.index(), Set.of());
    return all.isEmpty()
        ? ""
        : all.stream().limit(WAITS_SHOWN).collect(Collectors.joining(", ", "waits at ", ""))
            + (all.size() > WAITS_SHOWN ? " and " + (all.size() - WAITS_SHOWN) + " more" : "");
  }

  private void exit(Departure exit) {
    text.row(
        "  " + exit.index(),
        "PID " + exit.pid(),
        exit.cause() + (exit.status() == null ? "" : ", status " + exit.status()));
  }

  private void pool(Snapshot.Pool pool) {
    text.line(
        "  pool "
            + pool.number()
            + " of participant "
            + pool.owner()
            + ": "
            + Text.count(pool.workers().size(), "worker")
            + ", backlog "
            + pool.backlog()
            + ", completed "
            + pool.completed()
            + ", failed "
            + pool.failed()
            + ", restarts "
            + pool.restarts()
            + ", "
            + Text.bytes(pool.bytes()));
    for (Snapshot.Worker worker : pool.workers()) {
      text.row(
          "    worker " + worker.position(),
          worker.participant() == null ? "" : "participant " + worker.participant(),
          worker.restarts() == 0 ? "" : Text.count(worker.restarts(), "restart"),
          worker.state()
              + (worker.task() == null ? "" : " " + worker.task())
              + (worker.taskMillis() == null ? "" : " for " + Text.age(worker.taskMillis())));
    }
  }

  private void elements(String heading, boolean memory) {
    List<Element> elements =
        snapshot.elements().stream()
            .filter(element -> Set.of("section", "zone").contains(element.kind()) == memory)
            .toList();
    if (!elements.isEmpty()) {
      text.heading(heading);
    }
    for (Element element : elements) {
      List<String> facts = new ArrayList<>();
      element.state().forEach((key, value) -> addFact(facts, key, value));
      text.line(
          "  " + element.describe() + ": " + (facts.isEmpty() ? "free" : String.join(", ", facts)));
      parties(element.holders());
      parties(element.waiters());
    }
  }

  private static void addFact(List<String> facts, String key, Object value) {
    String words = key.replaceAll("([A-Z])", " $1").toLowerCase(Locale.ROOT);
    if (value instanceof Boolean holds) {
      if (holds) {
        facts.add(words);
      }
    } else if (words.endsWith("bytes") && value instanceof Long bytes) {
      facts.add(words.replace("bytes", Text.bytes(bytes)));
    } else {
      facts.add(words + " " + value);
    }
  }

  private void parties(List<Party> parties) {
    parties.stream()
        .limit(PARTIES_SHOWN)
        .forEach(party -> text.line("    " + party.describe() + " " + party.action()));
    if (parties.size() > PARTIES_SHOWN) {
      text.line("    and " + (parties.size() - PARTIES_SHOWN) + " more; --json shows all");
    }
  }
}
