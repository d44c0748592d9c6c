package dev.ppl.core.departure;

import dev.ppl.EventSource;
import dev.ppl.Exit;
import dev.ppl.core.event.NotificationDispatcher;
import dev.ppl.core.roster.ExitLog;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Log;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** Passes announced exits on to a participant's exit events and participant handles. */
public final class Exits {
  private final Roster roster;
  private final Waits waits;
  private final NotificationDispatcher dispatcher;
  private final ExitEvent normal;
  private final ExitEvent abnormal;

  /**
   * Guarded by the dispatcher's monitor, so that no exit slips past a handle that is being made.
   */
  private final Map<Integer, ParticipantHandle> handles = new HashMap<>();

  private boolean missedSome;

  /** Makes the exits of a participation. */
  public Exits(Roster roster, Waits waits, NotificationDispatcher dispatcher) {
    this.roster = roster;
    this.waits = waits;
    this.dispatcher = dispatcher;
    normal = new ExitEvent(waits, dispatcher, null);
    abnormal =
        new ExitEvent(
            waits,
            dispatcher,
            new Runnable() {
              @Override
              public void run() {
                roster.flag(roster.index(), Flag.LISTENING);
              }
            });
  }

  /** Returns the event of normal exits. */
  public EventSource<Exit> normal() {
    return normal;
  }

  /** Returns the event of abnormal exits. */
  public EventSource<Exit> abnormal() {
    return abnormal;
  }

  /** Returns the one handle on a participant; null if its exit has been announced. */
  public @Nullable ParticipantHandle handle(int index) {
    synchronized (dispatcher) {
      Member member = roster.find(index);
      if (member == null) {
        return null;
      }
      ParticipantHandle handle = handles.get(index);
      if (handle == null) {
        handle = new ParticipantHandle(roster, waits, dispatcher, member);
        handles.put(index, handle);
      }
      return handle;
    }
  }

  /** Forgets the handle of a child that was never started. */
  public void cancelled(int index) {
    synchronized (dispatcher) {
      handles.remove(index);
    }
  }

  /** Handles an exit from the dispatcher; null stands for an exit that the log no longer has. */
  public void exited(ExitLog.@Nullable Entry entry) {
    if (entry == null) {
      missedSome = true;
      return;
    }
    Exit exit = entry.exit();
    // Each step can be repeated, since the dispatcher delivers the exit again after an Error.
    if (!entry.worker()) {
      (exit.normal() ? normal : abnormal).trigger(exit);
    }
    ParticipantHandle handle = handles.get(exit.index());
    if (handle != null) {
      handle.exited(exit);
      handles.remove(exit.index());
    }
    if (entry.warner() == roster.slot()) {
      Log.warn(
          "participant "
              + exit.index()
              + " (PID "
              + exit.pid()
              + ") ended abnormally: "
              + exit.cause()
              + (exit.status().isPresent() ? ", status " + exit.status().getAsInt() : "")
              + "; to hear of it, use Ppl.abnormalExit() or Participant.onExit()");
    }
  }

  /** Ends the handles whose exits the log lost while this participant was paused. */
  public void endMissed() {
    synchronized (dispatcher) {
      if (missedSome) {
        List<ParticipantHandle> gone = new ArrayList<>();
        for (ParticipantHandle handle : handles.values()) {
          if (roster.find(handle.index()) == null) {
            gone.add(handle);
          }
        }
        dispatcher.dispatchPending();
        for (ParticipantHandle handle : gone) {
          if (handles.containsKey(handle.index())) {
            handle.exited(
                new Exit(handle.index(), handle.pid(), Exit.Cause.UNKNOWN, OptionalInt.empty()));
            handles.remove(handle.index());
          }
        }
        waits.wakeAll();
        missedSome = false;
      }
    }
  }

  /** Fails the futures that still wait, once the participation is closed. */
  public void close() {
    synchronized (dispatcher) {
      for (ParticipantHandle handle : handles.values()) {
        handle.finishFutures();
      }
    }
  }
}
