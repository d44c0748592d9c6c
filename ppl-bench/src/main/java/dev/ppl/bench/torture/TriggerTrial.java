package dev.ppl.bench.torture;

import dev.ppl.Event;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;

/** Each trigger for one waiter reaches one waiter. */
final class TriggerTrial extends ProducerConsumerTrial {
  private final Event event;

  TriggerTrial(Setting setting) {
    super(setting);
    event = application.createEvent(name);
  }

  @Override
  boolean isBackedUp() {
    return event.occurred();
  }

  @Override
  boolean send(int item, Duration timeout) {
    event.triggerOne(item);
    return true;
  }

  @Override
  OptionalLong receive(Duration timeout) throws InterruptedException {
    Optional<Long> item = event.await(timeout);
    return item.isPresent() ? OptionalLong.of(item.get()) : OptionalLong.empty();
  }

  @Override
  void verifyEmpty() {
    event.delete();
  }
}
