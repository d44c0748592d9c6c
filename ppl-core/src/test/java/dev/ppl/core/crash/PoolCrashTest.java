package dev.ppl.core.crash;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.SharedMemory;
import dev.ppl.core.tasks.protocol.LoopCounter;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.ReplyReader;
import dev.ppl.core.tasks.protocol.ReplyWriter;
import dev.ppl.core.tasks.protocol.RingProducer;
import dev.ppl.core.tasks.protocol.SharedDescriptions;
import dev.ppl.core.tasks.protocol.TaskRing;
import dev.ppl.core.tasks.protocol.TaskTaker;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.DescriptionTable;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.testing.Call;
import dev.ppl.core.wait.AdaptiveBackoff;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a pool and its workers share, with one of them dying or pausing at each access. */
class PoolCrashTest {
  private static final int VICTIM = 0;
  private static final int OTHER = 1;
  private static final Wire WIRE = Wire.selfContained();

  @RegisterExtension final CrashPoints points = new CrashPoints();

  /** The two views of a pool's section. */
  private record Views(PoolMemory survivor, PoolMemory victim) {
    static Views of(CrashRun run) {
      SharedMemory section =
          run.survivor().createSharedMemory("pool", PoolMemory.bytesFor(2, false));
      PoolMemory.format(section, 2, false);
      return new Views(
          PoolMemory.of(section), PoolMemory.of(run.victim().createSharedMemory("pool", 0)));
    }
  }

  /** That of an even ticket is too long for a ring's entry. */
  private static String request(long ticket) {
    return ("task " + ticket + ";").repeat(ticket % 2 == 0 ? 12 : 2);
  }

  private static void publish(RingProducer ring, long ticket) {
    byte[] bytes = request(ticket).getBytes(US_ASCII);
    assertThat(ring.hasRoom(bytes.length)).isTrue();
    ring.publish(ticket, bytes, bytes.length);
  }

  /** Takes a task, checks that it is whole, and adds its ticket. */
  @CanIgnoreReturnValue
  private static boolean take(TaskTaker taker, List<Long> tickets) {
    ByteBuffer request = taker.tryTake();
    if (request != null) {
      assertThat(US_ASCII.decode(request).toString()).isEqualTo(request(taker.ticket()));
      tickets.add(taker.ticket());
    }
    return request != null;
  }

  private static List<Long> takeAll(TaskTaker taker) {
    List<Long> tickets = new ArrayList<>();
    boolean more = true;
    while (more) {
      more = take(taker, tickets);
    }
    return tickets;
  }

  /** Publishes and withdraws a lap of tasks, which leaves their bytes behind. */
  private static void passALap(RingProducer ring, int entries, long firstTicket) {
    for (int i = 0; i < entries; i++) {
      publish(ring, firstTicket + i);
      assertThat(ring.tryWithdraw(ring.head())).isTrue();
      ring.freeOldest();
    }
  }

  @Test
  void eachTaskIsEitherNotedAsTheDeadWorkersOrGoesToAnother() throws Exception {
    points.atEach(
        run -> {
          Views views = Views.of(run);
          PoolMemory pool = views.survivor;
          TaskTaker other = new TaskTaker(pool, OTHER);
          Call<Void> sleeper =
              run.blocked(
                  () ->
                      pool.waits()
                          .awaitUninterruptibly(
                              other::hasTask, other.channel(), AdaptiveBackoff.forLongWaits()));
          RingProducer shared = new RingProducer(pool.sharedRing());
          RingProducer pinned = new RingProducer(pool.pinnedRing(VICTIM));
          publish(shared, 1);
          publish(pinned, 2);
          publish(shared, 3);
          publish(shared, 4);
          long activity = pool.record(VICTIM).activity();
          TaskTaker victim = new TaskTaker(views.victim, VICTIM);
          WorkerRecord record = views.victim.record(VICTIM);
          List<Long> taken = new ArrayList<>();

          run.crash(
              () -> {
                while (taken.size() < 3 && record.advance()) {
                  take(victim, taken);
                }
              });

          List<Long> claimed = new ArrayList<>();
          int[] states = {
            shared.state(shared.head()),
            pinned.state(pinned.head()),
            shared.state(shared.head() + 1)
          };
          for (int i = 0; i < states.length; i++) {
            if (states[i] != TaskRing.READY) {
              assertThat(TaskRing.claimer(states[i])).isEqualTo(VICTIM);
              claimed.add(i + 1L);
            }
          }
          assertThat(claimed).containsAll(taken).hasSizeLessThanOrEqualTo(taken.size() + 1);
          assertThat(claimed).isEqualTo(List.of(1L, 2L, 3L).subList(0, claimed.size()));
          if (!claimed.isEmpty()) {
            assertThat(shared.tryWithdraw(shared.head()))
                .as("withdrawing a claimed task")
                .isFalse();
            assertThat(pool.record(VICTIM).tryRetire(activity))
                .as("retiring for an earlier step")
                .isFalse();
          }
          pool.idleWorkers().forceWakeAll();
          sleeper.result();
          claimed.addAll(takeAll(other));
          claimed.addAll(takeAll(new TaskTaker(pool, VICTIM)));
          assertThat(claimed).containsExactlyInAnyOrder(1L, 2L, 3L, 4L);
        });
  }

  @Test
  void aTaskIsPublishedWholeOrNotAtAllOverThatOfAnEarlierLap() throws Exception {
    points.atEach(
        run -> {
          Views views = Views.of(run);
          TaskRing ring = views.victim.pinnedRing(OTHER);
          RingProducer producer = new RingProducer(ring);
          passALap(producer, ring.entries(), 1);

          run.crash(() -> publish(producer, 1000));

          run.allOrNothing(
              takeAll(new TaskTaker(views.survivor, OTHER)), List.of(), List.of(1000L));
        });
  }

  @Test
  void aWorkerThatIsPausedWhileItsEntryIsUsedAgainRunsNoWithdrawnTask() throws Exception {
    boolean paused = true;
    for (int accesses = 0; paused; accesses++) {
      try (CrashRun run = new CrashRun(Fault.DEATH, Integer.MAX_VALUE, CrashRun.NO_SECOND_DEATH)) {
        Views views = Views.of(run);
        TaskRing ring = views.survivor.pinnedRing(VICTIM);
        RingProducer producer = new RingProducer(ring);
        publish(producer, 1);
        TaskTaker victim = new TaskTaker(views.victim, VICTIM);
        List<Long> taken = new ArrayList<>();
        SteppedThread worker =
            new SteppedThread(run.victim.platform.process, () -> take(victim, taken));
        paused = worker.advance(accesses);

        boolean withdrawn = producer.tryWithdraw(producer.head());
        producer.freeOldest();
        passALap(producer, ring.entries() - 1, 2);
        publish(producer, 1001);
        worker.release().result();

        taken.addAll(takeAll(victim));
        assertThat(taken)
            .as("after %d accesses", accesses)
            .isEqualTo(withdrawn ? List.of(1001L) : List.of(1L, 1001L));
        run.killVictim();
        run.finish();
      }
    }
  }

  /** The parts of one task: a frame, two short frames, one that comes in pieces, and the last. */
  private static List<String> outcomes() {
    return List.of("first", "short", "shorter", "long".repeat(18_000), "last");
  }

  private static void send(ReplyWriter writer, String outcome) {
    Message frame = new Message();
    boolean isShort = outcome.startsWith("short");
    if (isShort) {
      frame.putInt(0);
    } else {
      Reply.begin(frame, outcome.equals("last") ? Reply.RESULT : Reply.PART, 7, 0);
    }
    Outcome.of(outcome).write(WIRE, frame);
    if (isShort) {
      assertThat(writer.trySendShort(frame)).isTrue();
    } else {
      writer.send(frame);
    }
  }

  private static void receive(ReplyReader reader, List<Object> outcomes) {
    do {
      for (Reply reply = reader.peek(); reply != null; reply = reader.peek()) {
        assertThat(reply.ticket).isEqualTo(7);
        if (reply.kind == Reply.SHORT_PARTS) {
          Object[] parts = new Object[2];
          outcomes.addAll(
              Arrays.asList(parts).subList(0, reply.unpack(WIRE, Wire.contextLoader(), parts, 0)));
        } else {
          outcomes.add(reply.outcome(WIRE, Wire.contextLoader()).value());
        }
        reader.remove();
      }
    } while (reader.fill());
  }

  @Test
  void thePoolGetsEachFrameThatADeadWorkerFinishedAndNoPartOfTheNext() throws Exception {
    points.atEach(
        run -> {
          Views views = Views.of(run);
          ReplyWriter writer = new ReplyWriter(views.victim, VICTIM);
          ReplyReader reader = new ReplyReader(views.survivor, VICTIM);
          send(writer, "x".repeat(100_000)); // so that the long frame wraps around
          receive(reader, new ArrayList<>());
          List<String> sent = new ArrayList<>();

          run.crash(
              () -> {
                for (String outcome : outcomes()) {
                  send(writer, outcome);
                  sent.add(outcome);
                }
                writer.flush();
              });

          List<Object> received = new ArrayList<>();
          receive(reader, received);
          assertThat(received.size()).isBetween(sent.size(), sent.size() + 1);
          assertThat(received.equals(outcomes().subList(0, received.size())))
              .as("whole, in order")
              .isTrue();

          reader.reset();
          received.clear();
          send(new ReplyWriter(views.survivor, VICTIM), "last");
          receive(reader, received);
          assertThat(received).as("from its replacement").containsExactly("last");
        });
  }

  @Test
  void aWorkerThatAnErrorStopsInTheMiddleOfAFrameDoesNotFillItWithTheNext() throws Exception {
    String first = "x".repeat(33_000);
    points.atEachError(
        run -> {
          Views views = Views.of(run);
          ReplyWriter writer = new ReplyWriter(views.victim, VICTIM);
          String failure = "y".repeat(1000);

          run.crash(
              () -> send(writer, first),
              () -> {
                try {
                  send(writer, failure);
                } catch (IllegalStateException refused) {
                  // The worker ends, and the pool drops the half.
                }
              });

          List<Object> received = new ArrayList<>();
          receive(new ReplyReader(views.survivor, VICTIM), received);
          assertThat(List.of(first, failure).containsAll(received)).as("each is whole").isTrue();
        });
  }

  @Test
  void aCollectorThatAnErrorCutsShortLosesAndRepeatsNoReply() throws Exception {
    points.atEachError(
        run -> {
          Views views = Views.of(run);
          ReplyWriter writer = new ReplyWriter(views.survivor, OTHER);
          ReplyReader reader = new ReplyReader(views.victim, OTHER);
          outcomes().forEach(outcome -> send(writer, outcome));
          List<Object> received = new ArrayList<>();

          run.crash(() -> receive(reader, received), () -> receive(reader, received));

          assertThat(received.equals(outcomes())).as("each once, of %d", received.size()).isTrue();
        });
  }

  @Test
  void aDeadWorkersRecordHoldsNothingHalfWritten() throws Exception {
    byte[] stack = "a stack".repeat(10).getBytes(US_ASCII);
    points.atEach(
        run -> {
          Views views = Views.of(run);
          WorkerRecord written = views.victim.record(VICTIM);

          run.crash(
              () -> {
                written.startTimer(1);
                written.requestTransfer(WorkerRecord.Transfer.RESULT_BUFFER, 7, 1 << 20);
                written.setStack(stack);
                written.setPhase(WorkerRecord.Phase.LEAVING);
              });

          WorkerRecord record = views.survivor.record(VICTIM);
          if (record.transfer() != WorkerRecord.Transfer.NONE) {
            assertThat(record.transferTicket()).isEqualTo(7);
            assertThat(record.transferBytes()).isEqualTo(1 << 20);
          }
          run.allOrNothing(new String(record.stack(), US_ASCII), "", new String(stack, US_ASCII));
          record.reset();
          assertThat(record.transfer()).isEqualTo(WorkerRecord.Transfer.NONE);
          assertThat(record.phase()).isEqualTo(WorkerRecord.Phase.BOOTING);
          assertThat(record.nanosLeft()).isEqualTo(Long.MAX_VALUE);
          assertThat(record.stack()).isEmpty();
        });
  }

  @Test
  void noChunkThatADeadWorkerClaimedIsGivenOutAgain() throws Exception {
    points.atEach(
        run -> {
          Views views = Views.of(run);
          LoopCounter counter = views.survivor.counter(3);
          assertThat(counter.claim(0, 2)).isZero();
          LoopCounter victims = views.victim.counter(3);
          WorkerRecord record = views.victim.record(VICTIM);

          run.crash(() -> record.setStep(victims.claim(0, 4)));

          boolean claimed = run.allOrNothing(counter.claim(0, 1), 2L, 6L);
          long step = views.survivor.record(VICTIM).step();
          assertThat(step).isIn(Reply.NO_STEP, claimed ? 2L : Reply.NO_STEP);
        });
  }

  @Test
  void aDescriptionIsEnteredWholeAndOnceWhereverItsFirstWriterDies() throws Exception {
    byte[] description = "a class's description".getBytes(US_ASCII);
    points.atEach(
        run -> {
          Views views = Views.of(run);
          SharedDescriptions table = views.survivor.descriptions();
          SharedDescriptions victims = views.victim.descriptions();
          AtomicInteger returned = new AtomicInteger();

          run.crash(() -> returned.set(victims.intern(description)));

          int id = table.intern(description);
          List<Integer> entered =
              IntStream.rangeClosed(1, DescriptionTable.MAX_ID)
                  .filter(each -> table.lookUp(each).length > 0)
                  .boxed()
                  .toList();
          assertThat(entered).containsExactly(id);
          assertThat(table.lookUp(id)).isEqualTo(description);
          assertThat(returned.get()).isEqualTo(run.completed() ? id : 0);
        });
  }
}
