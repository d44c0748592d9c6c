package dev.ppl.core.inspect;

import dev.ppl.Exit;
import dev.ppl.core.inspect.Snapshot.Departure;
import dev.ppl.core.inspect.Snapshot.Participant;
import dev.ppl.core.roster.ExitLog;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Header;
import dev.ppl.shm.Platform;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** A control file, mapped for reading as far as it has space behind it, and its participants. */
final class ReadOnlyControlFile implements AutoCloseable {
  private static final int EXITS_SHOWN = 10;

  final ControlFile control;
  private final List<Member> members = new ArrayList<>();

  ReadOnlyControlFile(Platform platform, Path path, SharedFile file) throws IOException {
    Header header = Header.read(file, path);
    // Reading a hole in a memory file system would fill it.
    long length = Math.min(reserved(file), Math.min(file.size(), header.layout().length()));
    if (length < header.layout().initialLength()) {
      throw Header.damaged(path, "it has only " + length + " bytes");
    }
    control = new ControlFile(platform, path, file, header, file.map(length));
    for (int slot = 0; slot < header.layout().slots(); slot++) {
      Member member = Member.read(control, slot);
      if (member != null && !member.announced()) {
        members.add(member);
      }
    }
    members.sort(Comparator.comparingInt(Member::index));
  }

  private static long reserved(SharedFile file) throws IOException {
    byte[] field = new byte[Long.BYTES];
    file.read(ControlLayout.RESERVED, field);
    return ByteBuffer.wrap(field).order(ByteOrder.nativeOrder()).getLong();
  }

  List<Participant> participants(boolean live) throws IOException {
    List<Participant> participants = new ArrayList<>();
    for (Member member : members) {
      participants.add(
          new Participant(
              member.index(),
              member.pid() < 0 ? null : member.pid(),
              member.parent() < 0 ? null : member.parent(),
              live ? state(member) : "dead",
              member.has(Flag.WORKER),
              member.has(Flag.DETACHED)));
    }
    return participants;
  }

  private String state(Member member) throws IOException {
    Platform platform = control.platform();
    boolean starting = member.phase() == SlotLayout.STARTING;
    if (!starting
        && !control.file().isLivenessLocked(ControlLayout.livenessRecord(member.slot()), 1)) {
      return "dead";
    } else if (member.namespace() == platform.pidNamespace() && platform.isPaused(member.pid())) {
      return "paused";
    } else if (starting) {
      return "starting";
    } else if (member.phase() == SlotLayout.DEPARTING) {
      return "leaving";
    }
    return member.has(Flag.EXITING) ? "exiting" : "running";
  }

  List<Departure> exits() {
    List<Departure> exits = new ArrayList<>();
    long count = Math.max(0, ExitLog.count(control));
    for (long number = Math.max(0, count - EXITS_SHOWN); number < count; number++) {
      try {
        ExitLog.Entry entry = ExitLog.read(control, number);
        if (entry != null) {
          Exit exit = entry.exit();
          exits.add(
              new Departure(
                  exit.index(),
                  exit.pid(),
                  exit.cause().name().toLowerCase(Locale.ROOT),
                  exit.status().isPresent() ? exit.status().getAsInt() : null));
        }
      } catch (IndexOutOfBoundsException | IllegalArgumentException noSuchCause) {
        // A damaged entry hides only itself.
      }
    }
    return exits;
  }

  @Override
  public void close() {
    control.memory().retire();
  }
}
