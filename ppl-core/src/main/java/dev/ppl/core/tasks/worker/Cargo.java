package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.loops.Work;
import dev.ppl.core.tasks.wire.Parcel;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/** A loop's {@link Work}, which each worker is sent once and keeps until the loop is over. */
public final class Cargo {
  private static final AtomicLong IDS = new AtomicLong();

  private final long id = IDS.incrementAndGet();
  private final Parcel parcel;

  /** Apart from the parcel, so that remembering who holds a cargo does not keep its bytes. */
  private final AtomicBoolean wanted = new AtomicBoolean(true);

  /** Copies the work. */
  public Cargo(Work work) {
    parcel = Parcel.pack(work);
  }

  /** Lets each worker forget the work, at its next request. */
  public void release() {
    wanted.set(false);
  }

  long id() {
    return id;
  }

  Parcel parcel() {
    return parcel;
  }

  AtomicBoolean wanted() {
    return wanted;
  }
}
