package dev.ppl.core.process;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.roster.Roster;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The programs that a participant has started other than by a spawn, such as a converter that a
 * task runs.
 */
public final class ChildPrograms {
  private ChildPrograms() {}

  /**
   * Kills a process's descendants, except for participants and their descendants, which end with
   * their parent or are detached. Returns whether there were any.
   */
  @CanIgnoreReturnValue
  public static boolean killAll(ProcessHandle root, Roster roster) {
    return killAllBut(root, process -> isParticipant(process, roster));
  }

  /** Like {@link #killAll} once the roster is closed, when any JVM may be a participant. */
  static void killAllButJvms(ProcessHandle root) {
    killAllBut(root, process -> process.info().command().orElse("").endsWith("/java"));
  }

  @CanIgnoreReturnValue
  private static boolean killAllBut(ProcessHandle root, Predicate<ProcessHandle> spared) {
    // One list first, since a killed program's children are no longer descendants.
    List<ProcessHandle> descendants = root.descendants().toList();
    Set<ProcessHandle> programs = new LinkedHashSet<>(descendants);
    for (ProcessHandle descendant : descendants) {
      if (spared.test(descendant)) {
        programs.remove(descendant);
        descendant.descendants().forEach(programs::remove);
      }
    }
    for (ProcessHandle program : programs) {
      program.destroyForcibly();
    }
    return !programs.isEmpty();
  }

  private static boolean isParticipant(ProcessHandle process, Roster roster) {
    return roster.members().stream()
        .anyMatch(member -> roster.sharesPids(member) && member.pid() == process.pid());
  }
}
