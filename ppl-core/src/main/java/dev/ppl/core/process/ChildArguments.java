package dev.ppl.core.process;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a child needs to join its spawner's application. It is passed on the command line and not in
 * the environment, so that the child's own subprocesses do not inherit it.
 *
 * @param depth how many spawns lie between the child and a process that nobody spawned
 * @param parentPid the spawner's process id
 * @param parentEntry the spawner's number in the {@link ProcessTable}
 */
public record ChildArguments(
    Path control, int index, int depth, boolean detached, long parentPid, long parentEntry) {

  private static volatile @Nullable ChildArguments own;

  /** Parses the arguments, and remembers them as this process's own. */
  public static ChildArguments parse(List<String> words) {
    ChildArguments arguments =
        new ChildArguments(
            Path.of(words.get(0)),
            Integer.parseInt(words.get(1)),
            Integer.parseInt(words.get(2)),
            Boolean.parseBoolean(words.get(3)),
            Long.parseLong(words.get(4)),
            Long.parseLong(words.get(5)));
    own = arguments;
    return arguments;
  }

  /** Returns the spawn depth of this process's children, in whichever application. */
  static int childDepth() {
    ChildArguments arguments = own;
    return arguments == null ? 1 : arguments.depth + 1;
  }

  static ChildArguments create(Path control, int index, boolean detached) {
    long pid = ProcessHandle.current().pid();
    return new ChildArguments(control, index, childDepth(), detached, pid, ProcessTable.self());
  }

  List<String> toList() {
    return List.of(
        control.toAbsolutePath().toString(),
        Integer.toString(index),
        Integer.toString(depth),
        Boolean.toString(detached),
        Long.toString(parentPid),
        Long.toString(parentEntry));
  }
}
