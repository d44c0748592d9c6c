package dev.ppl.core.application;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.launch.ChildMain;
import dev.ppl.core.process.Ending;
import dev.ppl.core.process.Lifeline;
import dev.ppl.core.process.Ticket;
import dev.ppl.core.roster.Flag;
import dev.ppl.shm.Platforms;
import java.io.IOException;

/** Where every spawned child starts: it finds the user's main, joins its spawner, and runs it. */
public final class Bootstrap {
  private static final int FAILED_STATUS = 1;

  private Bootstrap() {}

  /** Runs a child; only a spawner can supply the arguments. */
  public static void main(String[] commandLine) throws Throwable {
    new Preloader().start();
    Ticket ticket = Ticket.redeem(ChildMain.ticket(commandLine));
    Lifeline lifeline = Lifeline.attach(ticket);
    ChildMain main;
    Participation participation;
    try {
      main = ChildMain.prepare(commandLine);
      participation = Participation.attach(Platforms.current(), ticket.control(), ticket.index());
    } catch (IOException | ReflectiveOperationException | LinkageError | PplException failure) {
      System.exit(explain(failure, ticket));
      return;
    }
    lifeline.joined(participation.membership.roster);
    if (participation.membership.has(Flag.STOPPING)) {
      System.exit(Ending.TERMINATED_STATUS);
    }
    CoreProvider.adopt(participation);
    main.run();
  }

  /** Says why the child cannot start, unless its spawner has simply gone, and returns a status. */
  private static int explain(Throwable failure, Ticket ticket) {
    boolean unexpected =
        failure instanceof PplException e && e.status() == Status.NO_SUCH_APPLICATION;
    if (unexpected || Lifeline.isCut(ticket)) {
      return Ending.TERMINATED_STATUS;
    }
    System.err.println("participant " + ticket.index() + " cannot start: " + failure);
    return FAILED_STATUS;
  }
}
