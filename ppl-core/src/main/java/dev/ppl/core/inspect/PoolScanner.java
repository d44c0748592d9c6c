package dev.ppl.core.inspect;

import dev.ppl.core.inspect.Snapshot.Element;
import dev.ppl.core.inspect.Snapshot.Participant;
import dev.ppl.core.inspect.Snapshot.Pool;
import dev.ppl.core.inspect.Snapshot.Worker;
import dev.ppl.core.section.SectionKind;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.tasks.protocol.PoolStatus;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.shm.Platform;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the pools among an application's sections, and sets their sections apart from the user's.
 */
final class PoolScanner {
  /**
   * The name of a pool's own section, with its owner and number. Those of its buffers extend it.
   */
  private static final Pattern POOL = Pattern.compile("ppl\\.pool\\.(\\d{1,9})\\.(\\d{1,18})");

  final List<Pool> pools = new ArrayList<>();
  final List<Element> otherElements;

  private final Set<Integer> running = new HashSet<>();

  PoolScanner(ControlFile control, List<Element> elements, List<Participant> participants) {
    participants.stream()
        .filter(participant -> !participant.state().equals("dead"))
        .forEach(participant -> running.add(participant.index()));
    otherElements = new ArrayList<>(elements);
    for (Element element : elements) {
      Matcher name = POOL.matcher(sectionName(element));
      PoolStatus.Copy status = name.matches() ? read(control, element) : null;
      if (status != null) {
        List<Element> sections =
            elements.stream()
                .filter(
                    other ->
                        other.id() == element.id()
                            || sectionName(other).startsWith(element.name() + ".buffer."))
                .toList();
        otherElements.removeAll(sections);
        pools.add(
            pool(Integer.parseInt(name.group(1)), Long.parseLong(name.group(2)), status, sections));
      }
    }
  }

  private static String sectionName(Element element) {
    return element.kind().equals(new SectionKind().noun())
        ? Objects.requireNonNullElse(element.name(), "")
        : "";
  }

  private static PoolStatus.@Nullable Copy read(ControlFile control, Element section) {
    try (SharedFile file =
        control.platform().open(control.dataFile(section.id()), Platform.Access.READ)) {
      return PoolStatus.read(file);
    } catch (IOException goneOrDamaged) {
      return null; // It is then listed as a plain section.
    }
  }

  private Pool pool(int owner, long number, PoolStatus.Copy status, List<Element> sections) {
    List<Worker> workers = new ArrayList<>();
    for (PoolStatus.Position position : status.positions()) {
      workers.add(worker(workers.size(), position));
    }
    long restarts = workers.stream().mapToLong(Worker::restarts).sum();
    long bytes =
        sections.stream()
            .mapToLong(section -> section.state().get("bytes") instanceof Long size ? size : 0)
            .sum();
    return new Pool(
        owner,
        number,
        status.waiting(),
        status.completed(),
        status.failed(),
        restarts,
        bytes,
        workers);
  }

  private Worker worker(int number, PoolStatus.Position position) {
    WorkerRecord.Phase phase = position.phase();
    if (phase == null || !running.contains(position.participant())) {
      return new Worker(number, null, "vacant", null, null, position.restarts());
    }
    if (phase == WorkerRecord.Phase.SERVING && position.since() != 0) {
      long millis =
          TimeUnit.NANOSECONDS.toMillis(Math.max(0, System.nanoTime() - position.since()));
      String task = position.task().isEmpty() ? null : position.task();
      return new Worker(
          number, position.participant(), "running", task, millis, position.restarts());
    }
    String state =
        switch (phase) {
          case BOOTING -> "starting";
          case INITIALIZING -> "initializing";
          case SERVING -> "idle";
          case LEAVING, LEAVING_IDLE -> "leaving";
        };
    return new Worker(number, position.participant(), state, null, null, position.restarts());
  }
}
