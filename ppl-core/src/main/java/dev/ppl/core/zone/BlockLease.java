package dev.ppl.core.zone;

import dev.ppl.Zone;
import dev.ppl.core.view.Lease;
import dev.ppl.core.view.Scope;
import dev.ppl.shm.Region;
import java.io.Serializable;

/** What the views of a zone's blocks belong to: one mapping, for as long as the zone lasts. */
final class BlockLease extends Lease {
  private final SharedZone zone;

  BlockLease(SharedZone zone, Region region, Scope parent) {
    super(region, "a block of " + zone, false, parent);
    this.zone = zone;
  }

  @Override
  protected RuntimeException closedFailure() {
    return zone.gone();
  }

  @Override
  protected Object reference(long offset, long length) {
    return new Reference(zone, offset, length);
  }

  private record Reference(Zone zone, long offset, long length) implements Serializable {
    private static final long serialVersionUID = 1;

    private Object readResolve() {
      return ((SharedZone) zone).range(offset, length);
    }
  }
}
