package dev.ppl.core.process;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The programs that a participant has started other than by a spawn, such as a converter that a
 * task runs.
 */
public final class ChildPrograms {
  private ChildPrograms() {}

  /**
   * Kills a process's descendants, except for participants and theirs, which end by their own
   * rules. Returns whether there were any.
   */
  @CanIgnoreReturnValue
  public static boolean killAll(ProcessHandle root, Roster roster) {
    // One list first, since a killed program's children are no longer descendants.
    Map<Long, ProcessHandle> programs = new LinkedHashMap<>();
    for (Object descendant : root.descendants().toArray()) {
      programs.put(((ProcessHandle) descendant).pid(), (ProcessHandle) descendant);
    }
    if (!programs.isEmpty()) {
      for (Member member : roster.members()) {
        ProcessHandle participant =
            roster.sharesPids(member) ? programs.remove(member.pid()) : null;
        if (participant != null) {
          participant.descendants().forEach(its -> programs.remove(its.pid()));
        }
      }
      programs.values().forEach(ProcessHandle::destroyForcibly);
    }
    return !programs.isEmpty();
  }
}
