package dev.ppl.core.kinds;

import dev.ppl.core.barrier.BarrierKind;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.event.EventKind;
import dev.ppl.core.gate.GateKind;
import dev.ppl.core.lock.SpinLockKind;
import dev.ppl.core.mailbox.MailboxKind;
import dev.ppl.core.map.MapKind;
import dev.ppl.core.mutex.MutexKind;
import dev.ppl.core.queue.WorkQueueKind;
import dev.ppl.core.rwlock.ReadWriteKind;
import dev.ppl.core.section.SectionKind;
import dev.ppl.core.semaphore.SemaphoreKind;
import dev.ppl.core.team.TeamKind;
import dev.ppl.core.zone.ZoneKind;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The one list of the kinds of element. */
public final class ElementKinds implements ElementContext.KindRegistry {
  /** Returns the kind with a code, or null. A switch, unlike a table, loads only that kind. */
  public static @Nullable ElementKind find(int code) {
    return switch (code) {
      case BarrierKind.CODE -> new BarrierKind();
      case SemaphoreKind.CODE -> new SemaphoreKind();
      case SpinLockKind.CODE -> new SpinLockKind();
      case EventKind.CODE -> new EventKind();
      case GateKind.CODE -> new GateKind();
      case WorkQueueKind.CODE -> new WorkQueueKind();
      case MailboxKind.CODE -> new MailboxKind();
      case ZoneKind.CODE -> new ZoneKind();
      case SectionKind.CODE -> new SectionKind();
      case MutexKind.CODE -> new MutexKind();
      case ReadWriteKind.CODE -> new ReadWriteKind();
      case MapKind.CODE -> new MapKind();
      case TeamKind.CODE -> new TeamKind();
      default -> null;
    };
  }

  @Override
  public ElementKind get(int code) {
    return Objects.requireNonNull(find(code), "a cell has an unknown kind");
  }
}
