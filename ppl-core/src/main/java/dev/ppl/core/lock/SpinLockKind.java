package dev.ppl.core.lock;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import java.util.List;
import java.util.Map;

/** The descriptor of spin locks. */
public final class SpinLockKind implements ElementKind {
  public static final int CODE = 2;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "spin lock";
  }

  @Override
  public List<Integer> lockFreeWords() {
    return List.of(LockWord.OFFSET);
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedSpinLock(context, key);
  }

  @Override
  public boolean isExclusive() {
    return true;
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    long word = element.get(LockWord.OFFSET);
    figures.put("held", LockWord.isHeld(word));
    figures.put("abandoned", (word & LockWord.ABANDONED) != 0);
  }

  @Override
  public List<ElementUser> holders(ElementReader element) {
    long word = element.get(LockWord.OFFSET);
    return LockWord.isHeld(word)
        ? List.of(new ElementUser(LockWord.holder(word), LockWord.thread(word), "holds", 0))
        : List.of();
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    long word = element.get(LockWord.OFFSET);
    if (LockWord.isHeld(word)) {
      check.requireUser("it", LockWord.holder(word));
    } else {
      check.require(
          (word & ~LockWord.ABANDONED) == LockWord.free(element.id()), "it cannot be seized");
    }
  }
}
