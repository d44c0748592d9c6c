package dev.ppl.core.process;

import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Daemons;

/** Makes one participant's requests to stop others, and obeys those that are made of it. */
public final class StopRequests {
  /** The participation, which a stopper in the same process closes instead of ending the JVM. */
  public interface Participation {
    /** Leaves the application. */
    void close();
  }

  private final Roster roster;
  private final Waits waits;
  private final Participation participation;
  private boolean closing;

  /** Makes the stop requests of a participation. */
  public StopRequests(Roster roster, Waits waits, Participation participation) {
    this.roster = roster;
    this.waits = waits;
    this.participation = participation;
  }

  /** Returns a stopper for one call. */
  public Stopper newStopper() {
    return new Stopper(roster, waits);
  }

  /** Looks for requests after the roster has changed; for the dispatcher. */
  public void changed() {
    Member self = roster.find(roster.index());
    if (self == null) {
      return;
    }
    if (self.has(Flag.ASKED_TO_EXIT)) {
      ProcessShutdown.begin();
    } else if (self.has(Flag.ASKED_TO_CLOSE) && !closing) {
      closing = true;
      Daemons.inheriting("ppl-close", participation::close).start();
    }
  }
}
