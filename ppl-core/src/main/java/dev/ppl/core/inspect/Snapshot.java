package dev.ppl.core.inspect;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What an application looked like. It was read while running, so its parts may be moments apart.
 *
 * @param exits the latest departures, oldest first
 */
public record Snapshot(
    Summary application,
    List<Participant> participants,
    List<Departure> exits,
    List<Pool> pools,
    List<Element> elements,
    List<Finding> findings) {

  /**
   * An application at a glance.
   *
   * @param name null if its control file cannot be read
   * @param participants how many are running
   * @param bytes the space that its files take
   * @param problem why its control file cannot be read
   */
  public record Summary(
      @Nullable String name,
      boolean live,
      int participants,
      List<Long> pids,
      long bytes,
      @Nullable String backEnd,
      String file,
      @Nullable String problem) {}

  /**
   * One participant.
   *
   * @param pid null until its process has started
   * @param parent null if it joined by itself
   * @param state starting, running, paused, exiting, leaving or dead
   */
  public record Participant(
      int index,
      @Nullable Long pid,
      @Nullable Integer parent,
      String state,
      boolean worker,
      boolean detached) {}

  /**
   * A process pool or an actor.
   *
   * @param owner the index of the participant that created it
   * @param number tells it from that participant's other pools
   * @param backlog how many tasks wait for a worker
   * @param bytes the size of its sections, which are not among the elements
   */
  public record Pool(
      int owner,
      long number,
      long backlog,
      long completed,
      long failed,
      long restarts,
      long bytes,
      List<Worker> workers) {}

  /**
   * One position of a pool.
   *
   * @param participant null if it has no worker
   * @param state vacant, starting, initializing, idle, running or leaving
   * @param task what runs, and where that was written; null for the first tenth of a second
   * @param taskMillis for how long it has run
   */
  public record Worker(
      int position,
      @Nullable Integer participant,
      String state,
      @Nullable String task,
      @Nullable Long taskMillis,
      long restarts) {}

  /** One announced exit. */
  public record Departure(int index, long pid, String cause, @Nullable Integer status) {}

  /**
   * One element or section.
   *
   * @param state the kind's own figures
   * @param holders who has the lock, a permit, a claim, an enlistment or the section open
   */
  public record Element(
      long id,
      String kind,
      @Nullable String name,
      Map<String, Object> state,
      List<Party> holders,
      List<Party> waiters) {

    /** Returns how messages refer to it. */
    public String describe() {
      return kind + (name == null ? " " + id : " \"" + name + "\"");
    }
  }

  /**
   * A thread's part in an element.
   *
   * @param thread its {@link Thread#getId}, the number after # in a thread dump
   */
  public record Party(int participant, @Nullable Long thread, String action) {
    /** Returns how messages refer to it. */
    public String describe() {
      return "participant " + participant + (thread == null ? "" : " thread #" + thread);
    }
  }

  /**
   * Something that may explain a hang.
   *
   * @param kind deadlock, quorum, paused or damage
   */
  public record Finding(String kind, String message) {}
}
