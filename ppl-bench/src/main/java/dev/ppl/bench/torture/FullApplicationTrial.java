package dev.ppl.bench.torture;

import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.store.ControlLayout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * Producers keep the application full. Claims and unrelated waits still succeed, a refused item
 * never arrives, and afterwards there is as much room as in a new application.
 */
final class FullApplicationTrial extends QueueTrial {
  private static final int ELEMENT_BYTES = ControlLayout.UNIT;

  /** A sixteenth is kept for waits, and the workers keep a few nodes for barrier arrivals. */
  private static final double USABLE = 0.93;

  private final CountingSemaphore unrelated;

  FullApplicationTrial(Setting setting) {
    super(setting, true, 1);
    unrelated = application.createSemaphore(name + " unrelated");
  }

  @Override
  void produce(SplittableRandom random, boolean faultFree) throws InterruptedException {
    while (sendNext(FOREVER)) {}
    // An element needs room for several items, which the consumers may have made by now.
    backOff();
    try {
      application.createEvent(name + " passing").delete();
    } catch (PplException failure) {
      if (failure.status() != Status.LIMIT_EXCEEDED && failure.status() != Status.NO_SUCH_ELEMENT) {
        throw failure;
      }
    }
  }

  @Override
  boolean send(int item, Duration timeout) {
    return fits(() -> super.send(item, timeout));
  }

  private static boolean fits(Runnable addition) {
    try {
      addition.run();
      return true;
    } catch (PplException failure) {
      if (failure.status() != Status.LIMIT_EXCEEDED) {
        throw failure;
      }
      return false;
    }
  }

  @Override
  void consume(SplittableRandom random, boolean faultFree) throws InterruptedException {
    super.consume(random, faultFree);
    Optional<CountingSemaphore.Permit> permit = unrelated.tryHold(randomTimeout(random, faultFree));
    if (permit.isPresent()) {
      maybePause(random, faultFree);
      permit.get().close();
    }
  }

  @Override
  void verifyEmpty() {
    super.verifyEmpty();
    unrelated.delete();
    application.find(name + " passing", Event.class).ifPresent(Event::delete);

    List<Element> elements = new ArrayList<>();
    while (fits(() -> elements.add(application.createEvent(null)))) {}
    elements.forEach(Element::delete);
    int limit = ((ApplicationImpl) application).context().control().layout().heapLimit();
    require(
        elements.size() * ELEMENT_BYTES >= USABLE * limit,
        "the emptied application has room for only %d elements",
        elements.size());
  }
}
