package dev.ppl.core.section;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The descriptor of sections. */
public final class SectionKind implements ElementKind {
  public static final int CODE = 8;

  private static final int MAX_URI_BYTES = 16_384;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "section";
  }

  @Override
  public boolean hasDataFile() {
    return true;
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SectionElement(context, key);
  }

  @Override
  public boolean isSection() {
    return true;
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) throws IOException {
    figures.put("bytes", element.get(SectionLayout.SIZE));
    if (element.get(SectionLayout.BACKING) != SectionLayout.DATA_FILE) {
      figures.put("file", US_ASCII.decode(element.readDataFile(1, MAX_URI_BYTES)).toString());
    }
  }

  @Override
  public List<ElementUser> holders(ElementReader element) {
    return element.holds().stream().map(hold -> hold.participant("has it open")).toList();
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    check.require(element.get(CellLayout.HELD_LIST) != 0, "it outlives its last handle");
  }
}
