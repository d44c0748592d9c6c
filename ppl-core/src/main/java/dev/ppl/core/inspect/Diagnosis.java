package dev.ppl.core.inspect;

import dev.ppl.core.barrier.BarrierKind;
import dev.ppl.core.inspect.ElementScanner.LockWait;
import dev.ppl.core.inspect.Snapshot.Element;
import dev.ppl.core.inspect.Snapshot.Finding;
import dev.ppl.core.inspect.Snapshot.Participant;
import dev.ppl.core.inspect.Snapshot.Party;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Finds what may explain a hang. A pass is not atomic, so only what two passes agree on is
 * reported: a wait with one ticket in both lasted all the time between them.
 */
final class Diagnosis {
  private final ElementScanner earlier;
  private final ElementScanner later;
  private final List<Participant> participants;
  private final List<Finding> findings = new ArrayList<>();

  private Diagnosis(ElementScanner earlier, ElementScanner later, List<Participant> participants) {
    this.earlier = earlier;
    this.later = later;
    this.participants = participants;
  }

  static List<Finding> of(
      ElementScanner earlier, ElementScanner later, List<Participant> participants) {
    Diagnosis diagnosis = new Diagnosis(earlier, later, participants);
    diagnosis.findCycles();
    diagnosis.findShortBarriers();
    diagnosis.findPaused();
    diagnosis.findDamage();
    return diagnosis.findings;
  }

  private void findCycles() {
    // A thread waits for one lock, which several readers may hold. Each wait is followed once.
    Map<String, Deque<LockWait>> waitsOf = new LinkedHashMap<>();
    for (LockWait wait : later.lockWaits) {
      // A thread that has just got the lock may not have withdrawn its request yet.
      if (earlier.lockWaits.contains(wait)
          && !wait.waiter().describe().equals(wait.holder().describe())) {
        waitsOf.computeIfAbsent(wait.waiter().describe(), unused -> new ArrayDeque<>()).add(wait);
      }
    }
    for (String start : waitsOf.keySet()) {
      List<String> threads = new ArrayList<>(List.of(start));
      List<LockWait> path = new ArrayList<>();
      while (!threads.isEmpty()) {
        path.subList(threads.size() - 1, path.size()).clear();
        Deque<LockWait> waits = waitsOf.get(threads.get(threads.size() - 1));
        LockWait wait = waits == null ? null : waits.poll();
        if (wait == null) {
          threads.remove(threads.size() - 1);
          continue;
        }
        path.add(wait);
        int entry = threads.indexOf(wait.holder().describe());
        if (entry >= 0) {
          findings.add(new Finding("deadlock", describe(path.subList(entry, path.size()))));
        } else {
          threads.add(wait.holder().describe());
        }
      }
    }
  }

  private static String describe(List<LockWait> cycle) {
    return cycle.get(0).waiter().describe()
        + cycle.stream()
            .map(
                wait ->
                    " waits for "
                        + wait.lock()
                        + (wait.holder().action().startsWith("waits") ? ", behind " : ", held by ")
                        + wait.holder().describe())
            .collect(Collectors.joining(", which"));
  }

  private void findShortBarriers() {
    Map<Long, Element> before = new HashMap<>();
    earlier.elements.forEach(element -> before.put(element.id(), element));
    for (Element element : later.elements) {
      if (element.kind().equals(new BarrierKind().noun())
          && element.equals(before.get(element.id()))
          && element.state().get("arrived") instanceof Long arrived
          && element.state().get("quorum") instanceof Long quorum
          && arrived > 0
          && arrived < quorum) {
        findings.add(
            new Finding(
                "quorum",
                element.describe()
                    + " has "
                    + arrived
                    + " of its quorum of "
                    + quorum
                    + "; "
                    + absentees(element)));
      }
    }
  }

  private String absentees(Element barrier) {
    Set<Integer> present =
        barrier.waiters().stream().map(Party::participant).collect(Collectors.toSet());
    List<String> absent =
        participants.stream()
            .filter(participant -> !present.contains(participant.index()))
            .map(participant -> Integer.toString(participant.index()))
            .toList();
    return absent.isEmpty()
        ? "every participant is there already, so lower the quorum or add a party"
        : "not there: participant" + (absent.size() > 1 ? "s " : " ") + String.join(", ", absent);
  }

  private void findPaused() {
    for (Participant participant : participants) {
      if (participant.state().equals("paused")) {
        findings.add(
            new Finding(
                "paused",
                "participant "
                    + participant.index()
                    + " (PID "
                    + participant.pid()
                    + ") is stopped by a signal or a debugger, and keeps what it holds"));
      }
    }
  }

  private void findDamage() {
    for (String what : later.broken) {
      if (earlier.broken.contains(what)) {
        findings.add(
            new Finding(
                "damage",
                "cannot read all of " + what + ": damaged, or in the middle of a change"));
      }
    }
  }
}
