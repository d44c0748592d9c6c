package dev.ppl.core.team;

import dev.ppl.Participant;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Team;
import dev.ppl.core.departure.ParticipantHandle;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waits;
import dev.ppl.spi.Names;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Joins one participant to teams. */
public final class Teams {
  /** A team whose creator assigns the ranks. */
  public interface Reservation extends AutoCloseable {
    /**
     * Ends the reservation. If the team has not formed, every join fails with {@code TEAM_BROKEN},
     * now or later. A team that has formed is not affected. Idempotent.
     */
    @Override
    void close();
  }

  private final ElementContext context;
  private final Waits waits;
  private final SpawnedChildren children;

  /** Makes the teams of a participation. */
  public Teams(ElementContext context) {
    this.context = context;
    waits = context.store().waits();
    children = new SpawnedChildren(context.roster());
  }

  /** Notes children whose failure should end a join. */
  public void onSpawned(List<Participant> spawned) {
    children.add(spawned);
  }

  /** Joins a team whose ranks follow the indexes. */
  public Team join(String name, int size) throws InterruptedException {
    return Objects.requireNonNull(join(name, size, TeamLayout.ANY_RANK, Timeouts.FOREVER));
  }

  /** Like {@link #join(String, int)}, for a limited time. */
  public Team join(String name, int size, Duration timeout)
      throws InterruptedException, TimeoutException {
    Team team = join(name, size, TeamLayout.ANY_RANK, Timeouts.nanos(timeout));
    if (team == null) {
      throw new TimeoutException(
          "team \"" + name + "\" did not get its " + size + " members within " + timeout);
    }
    return team;
  }

  /** Creates a team for {@link #joinReserved}, under a name that is not in use. */
  public Reservation reserve(String name, int size) {
    checkArguments(name, size);
    CallRecord call = context.beginCall(null);
    try {
      while (true) {
        TeamElement element =
            (TeamElement) context.create(call, name, TeamElement.initializer(size, true));
        TeamElement.Hold hold = element.tryEnter(call, size, TeamLayout.RESERVATION);
        if (hold != null) {
          return new Reservation() {
            @Override
            public void close() {
              element.leave(hold);
            }
          };
        }
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Takes a given rank in a reserved team, and returns when every rank is taken. */
  public Team joinReserved(String name, int size, int rank) throws InterruptedException {
    Objects.checkIndex(rank, size);
    return Objects.requireNonNull(join(name, size, rank, Timeouts.FOREVER));
  }

  private static void checkArguments(String name, int size) {
    Names.check("team", name);
    if (size < 1 || size > TeamLayout.MAX_SIZE) {
      throw new IllegalArgumentException(
          "team \""
              + name
              + "\" cannot have "
              + size
              + " members; give a size from 1 to "
              + TeamLayout.MAX_SIZE);
    }
  }

  /** Returns null if the time ran out. */
  private @Nullable Team join(String name, int size, int role, long timeout)
      throws InterruptedException {
    checkArguments(name, size);
    waits.enter();
    List<ParticipantHandle> watched = role >= 0 ? List.of() : children.watchedByJoin(size);
    ElementKey reserved = role >= 0 ? context.directory().find(name, false) : null;
    CallRecord call = context.beginCall(null);
    try {
      while (true) {
        AbstractElement found =
            role < 0
                ? context.create(call, name, TeamElement.initializer(size, false))
                : reserved == null ? null : context.open(reserved);
        if (found instanceof TeamElement element) {
          TeamElement.Hold hold = element.tryEnter(call, size, role);
          if (hold != null) {
            return new PendingJoin(element, hold, children, watched).await(call, timeout);
          }
        }
        if (role >= 0) {
          throw new PplException(
              Status.TEAM_BROKEN,
              "team \""
                  + name
                  + "\" cannot form: it has been called off, since a member will not come");
        }
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }
}
