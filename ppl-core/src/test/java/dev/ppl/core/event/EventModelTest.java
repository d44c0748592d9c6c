package dev.ppl.core.event;

import static dev.ppl.core.testing.Await.LIMIT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Event;
import dev.ppl.core.testing.Sandbox;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class EventModelTest {
  @Property(seed = "1988", tries = 60)
  void itBehavesLikeTwoPlainQueues(@ForAll @Size(max = 80) List<@IntRange(max = 7) Integer> steps)
      throws Exception {
    try (Sandbox own = new Sandbox()) {
      List<Event> parties = List.of(own.open().createEvent("e"), own.open().createEvent("e"));
      Deque<Long> triggers = new ArrayDeque<>();
      Deque<Integer> requests = new ArrayDeque<>();
      BlockingQueue<String> actual = new LinkedBlockingQueue<>();
      long count = 0;

      for (int step : steps) {
        Integer party = step % 2;
        Event handle = parties.get(party);
        boolean all = step == 0;
        switch (step) {
          case 0, 1 -> {
            // Small parameters pass through the event's word, and others through its queue.
            long parameter = ++count % 3 == 0 ? count << 29 : count;
            triggers.add(parameter);
            if (all) {
              handle.trigger(parameter);
            } else {
              handle.triggerOne(parameter);
            }
          }
          case 2, 3 -> {
            requests.remove(party);
            requests.add(party);
            handle.enableAst(value -> actual.add(party + ":" + value));
          }
          case 4, 5 -> {
            requests.remove(party);
            handle.disable();
          }
          case 6 ->
              assertThat(handle.await(Duration.ZERO))
                  .isEqualTo(Optional.ofNullable(triggers.poll()));
          default -> {
            triggers.clear();
            handle.reset();
          }
        }
        Set<String> expected = new HashSet<>();
        Set<String> delivered = new HashSet<>();
        if (!triggers.isEmpty() && !requests.isEmpty()) {
          long granted = triggers.remove();
          do {
            expected.add(requests.remove() + ":" + granted);
            delivered.add(actual.poll(LIMIT.toSeconds(), TimeUnit.SECONDS));
          } while (all && !requests.isEmpty());
        }
        assertThat(delivered).isEqualTo(expected);
        assertThat(handle.occurred()).isEqualTo(!triggers.isEmpty());
      }
      assertThat(actual).isEmpty();
    }
  }
}
