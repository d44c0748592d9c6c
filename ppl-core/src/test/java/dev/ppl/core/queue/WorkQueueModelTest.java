package dev.ppl.core.queue;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.WorkQueue;
import dev.ppl.WorkQueue.Claim;
import dev.ppl.core.testing.Sandbox;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.OptionalLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

class WorkQueueModelTest {
  private record Item(long value, int priority, int deliveries) {}

  private record Claimed(Claim claim, Item item) {}

  private static void add(List<Item> model, Item item, boolean atHead) {
    int at = 0;
    while (at < model.size()
        && (model.get(at).priority > item.priority
            || (!atHead && model.get(at).priority == item.priority))) {
      at++;
    }
    model.add(at, item);
  }

  private static OptionalLong take(List<Item> model, int at) {
    return model.isEmpty() ? OptionalLong.empty() : OptionalLong.of(model.remove(at).value);
  }

  @Property(seed = "1988", tries = 80)
  void itBehavesLikeASortedList(
      @ForAll @Size(max = 400) List<@IntRange(max = 9) Integer> steps,
      @ForAll @Size(min = 1, max = 40) List<Integer> priorities)
      throws Exception {
    try (Sandbox sandbox = new Sandbox()) {
      WorkQueue queue = sandbox.open().createWorkQueue(null);
      List<Item> model = new ArrayList<>();
      Deque<Claimed> claims = new ArrayDeque<>();
      int count = 0;
      for (int step : steps) {
        Item item = new Item(++count % 13, priorities.get(count % priorities.size()), 0);
        switch (step) {
          case 0, 1, 2 -> {
            queue.insert(item.value, item.priority);
            add(model, item, false);
          }
          case 3, 4 -> {
            queue.insertAtHead(item.value, item.priority);
            add(model, item, true);
          }
          case 5 -> assertThat(queue.tryRemove()).isEqualTo(take(model, 0));
          case 6 -> assertThat(queue.tryRemoveLast()).isEqualTo(take(model, model.size() - 1));
          case 7 -> {
            int before = model.size();
            model.removeIf(queued -> queued.value == item.value);
            assertThat(queue.deleteItem(item.value)).isEqualTo(before - model.size());
          }
          case 8 -> {
            if (!model.isEmpty()) {
              Item first = model.remove(0);
              Claim claim = queue.claim();
              assertThat(claim.item()).isEqualTo(first.value);
              assertThat(claim.deliveries()).isEqualTo(first.deliveries + 1);
              claims.add(
                  new Claimed(claim, new Item(first.value, first.priority, claim.deliveries())));
            }
          }
          default -> {
            Claimed oldest = claims.poll();
            if (oldest != null) {
              if (count % 2 == 0) {
                oldest.claim.complete();
              } else {
                add(model, oldest.item, true);
              }
              oldest.claim.close();
            }
          }
        }
        assertThat(queue.read()).isEqualTo(new WorkQueue.State(model.size(), claims.size(), 0));
      }
      while (!model.isEmpty()) {
        assertThat(queue.tryRemove()).isEqualTo(take(model, 0));
      }
    }
  }
}
