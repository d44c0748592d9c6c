package dev.ppl.bench.torture;

import dev.ppl.Event;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;

/** Each trigger for one waiter reaches one waiter. */
final class TriggerTrial extends ConveyorTrial {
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
  boolean send(int parcel, Duration timeoutNanos) {
    event.triggerOne(parcel);
    return true;
  }

  @Override
  OptionalLong receive(Duration timeoutNanos) throws InterruptedException {
    Optional<Long> parcel = event.await(timeoutNanos);
    return parcel.isPresent() ? OptionalLong.of(parcel.get()) : OptionalLong.empty();
  }

  @Override
  void judgeEmpty() {
    event.delete();
  }
}
