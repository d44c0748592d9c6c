package dev.ppl.core.zone;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.InvariantChecker;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;

/** The descriptor of zones. */
public final class ZoneKind implements ElementKind {
  public static final int CODE = 7;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "zone";
  }

  @Override
  public boolean hasDataFile() {
    return true;
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedZone(context, key);
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) throws IOException {
    ByteBuffer header = element.readDataFile(ZoneLayout.SETTINGS, ZoneLayout.SETTINGS);
    figures.put("blocks", ZoneLayout.blocks(header.getLong(ZoneLayout.TALLY)));
    figures.put("usedBytes", header.getLong(ZoneLayout.USED_BYTES));
    figures.put("reservedBytes", header.getLong(ZoneLayout.END) - ZoneLayout.HEAP);
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) throws IOException {
    check.require(
        element.get(CellLayout.GRANTED_LIST) == 0 && element.get(CellLayout.HELD_LIST) == 0,
        "it has granted a request");
    check.requireFree(check.mapDataFile(ZoneLayout.HEAP), ZoneLayout.LATCH);
    ((SharedZone) check.open()).verify();
  }
}
