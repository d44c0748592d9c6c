package dev.ppl.core.application;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.launch.ChildMain;
import dev.ppl.core.launch.CommandPrefix;
import dev.ppl.core.process.ChildArguments;
import dev.ppl.core.process.ParentWatchdog;
import dev.ppl.core.process.ProcessShutdown;
import dev.ppl.core.roster.Flag;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.TerminationSignals;
import java.io.IOException;

/** Where every spawned child starts: it finds the user's main, joins its spawner, and runs it. */
public final class Bootstrap {
  private static final int FAILED_STATUS = 1;

  private Bootstrap() {}

  /** Runs a child; only a spawner can supply the arguments. */
  public static void main(String[] commandLine) throws Throwable {
    new Preloader().start();
    ChildArguments arguments = ChildArguments.parse(ChildMain.bootstrapArguments(commandLine));
    if (arguments.detached() && !CommandPrefix.startsSessions()) {
      TerminationSignals.ignoreTerminal();
    }
    ParentWatchdog watchdog = ParentWatchdog.attach(arguments);
    ChildMain main;
    ApplicationImpl application;
    try {
      main = ChildMain.prepare(commandLine);
      application =
          ApplicationImpl.attach(Platforms.current(), arguments.control(), arguments.index());
    } catch (IOException | ReflectiveOperationException | LinkageError | PplException failure) {
      System.exit(explain(failure, arguments));
      return;
    }
    watchdog.joined(application.runtime.roster);
    if (application.runtime.has(Flag.STOPPING)) {
      System.exit(ProcessShutdown.TERMINATED_STATUS);
    }
    CoreProvider.adopt(application);
    main.run();
  }

  /** Says why the child cannot start, unless its spawner has simply gone, and returns a status. */
  private static int explain(Throwable failure, ChildArguments arguments) {
    boolean unexpected =
        failure instanceof PplException e && e.status() == Status.NO_SUCH_APPLICATION;
    if (unexpected
        || ParentWatchdog.isParentDead(arguments)
        || (failure instanceof IOException && ParentWatchdog.isParentDying(arguments))) {
      return ProcessShutdown.TERMINATED_STATUS;
    }
    System.err.println("participant " + arguments.index() + " cannot start: " + failure);
    return FAILED_STATUS;
  }
}
