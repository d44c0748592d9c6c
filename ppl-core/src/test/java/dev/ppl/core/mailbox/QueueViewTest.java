package dev.ppl.core.mailbox;

import static dev.ppl.UndeliveredMessageException.bytesOf;
import static dev.ppl.core.testing.GuavaSuites.cases;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.testing.QueueTestSuiteBuilder;
import com.google.common.collect.testing.TestStringQueueGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.testers.CollectionClearTester;
import com.google.common.collect.testing.testers.QueuePollTester;
import com.google.common.collect.testing.testers.QueueRemoveTester;
import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.Mailbox;
import dev.ppl.PplException;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import junit.framework.TestCase;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.RegisterExtension;

class QueueViewTest {
  private static final byte[] MALFORMED = {(byte) 0xFF, 1, 2};

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  private QueueTestSuiteBuilder<String> suite() {
    return QueueTestSuiteBuilder.using(
            new TestStringQueueGenerator() {
              @Override
              protected Queue<String> create(String[] elements) {
                Queue<String> queue = app.createMailbox(null, 1024).asQueue(Codec.utf8());
                Collections.addAll(queue, elements);
                return queue;
              }
            })
        .named("mailbox")
        .withFeatures(
            CollectionSize.ANY, CollectionFeature.KNOWN_ORDER, CollectionFeature.SUPPORTS_ADD);
  }

  /** Guava has one feature for removal, and the view removes at the head only. */
  @TestFactory
  Stream<DynamicTest> itPassesGuavasQueueSuite() {
    List<Class<?>> atTheHead =
        List.of(QueuePollTester.class, QueueRemoveTester.class, CollectionClearTester.class);
    Stream<TestCase> withoutRemoval =
        cases(suite().createTestSuite())
            .filter(test -> !atTheHead.contains(test.getClass()))
            // These want a refusal at the head too.
            .filter(test -> !test.getName().matches("(?i).*(remove|retainAll).*unsupported.*"));
    Stream<TestCase> withRemoval =
        cases(suite().withFeatures(CollectionFeature.SUPPORTS_REMOVE).createTestSuite())
            .filter(test -> atTheHead.contains(test.getClass()));
    return Stream.concat(withoutRemoval, withRemoval)
        .map(test -> DynamicTest.dynamicTest(test.getName(), test::runBare));
  }

  @Test
  void theRemainingCapacityCountsDownToZeroForMessagesOfAnyOneLength() {
    for (int length = 0; length <= 50; length++) {
      Mailbox mailbox = app.createMailbox(null, 100);
      BlockingQueue<byte[]> queue = mailbox.asQueue(Codec.bytes());
      queue.add(new byte[length]);
      for (int left = queue.remainingCapacity(); left > 0; left--) {
        assertThat(mailbox.asQueue(Codec.utf8()).remainingCapacity()).isEqualTo(left);
        queue.add(new byte[length]);
      }
      assertThat(queue.remainingCapacity()).isZero();
      assertThat(queue.offer(new byte[length])).isFalse();
    }
  }

  @Test
  void noCapacityRemainsAfterALongMessageWasRefused() {
    BlockingQueue<byte[]> queue = app.createMailbox("m", 100).asQueue(Codec.bytes());
    Collections.addAll(queue, new byte[50], new byte[1]);
    assertThat(queue.remainingCapacity()).isPositive();
    assertThat(queue.offer(new byte[50])).isFalse();
    assertThat(queue.remainingCapacity()).isZero();
  }

  @Test
  void theHeadCanBeRemovedByValueOrThroughAnIteratorAndMakesRoom() throws Exception {
    BlockingQueue<String> queue = app.createMailbox("m", 48).asQueue(Codec.utf8());
    Collections.addAll(queue, "a", "b", "c", "a");
    Call<Void> sender = Call.run(() -> queue.put("d")).asleep();
    assertThat(queue.remove("absent")).isFalse();
    assertThat(queue.remove(null)).isFalse();
    assertThatThrownBy(() -> queue.remove("b")).isInstanceOf(UnsupportedOperationException.class);
    assertThat(queue.remove("a")).isTrue();
    sender.result();
    assertThat(queue.removeAll(List.of("b", "c"))).isTrue();
    assertThat(queue).containsExactly("a", "d");
  }

  @Test
  void anIteratorIsASnapshotAndNeverRemovesAnotherMessageThanItsOwn() {
    BlockingQueue<String> queue = app.createMailbox("m", 1024).asQueue(Codec.utf8());
    Collections.addAll(queue, "a", "a");
    Iterator<String> snapshot = queue.iterator();
    assertThatThrownBy(snapshot::remove).isInstanceOf(IllegalStateException.class);
    queue.add("later");
    assertThat(queue.poll()).isEqualTo(snapshot.next());
    snapshot.remove();
    assertThat(queue).containsExactly("a", "later");
    assertThat(snapshot).toIterable().containsExactly("a");
  }

  @Test
  void itIsBoundedAndDrains() throws Exception {
    BlockingQueue<String> queue = app.createMailbox("m", 32).asQueue(Codec.utf8());
    int room = queue.remainingCapacity();
    for (int i = 0; i < room; i++) {
      queue.put("");
    }
    assertThat(queue.offer("", 1, TimeUnit.MILLISECONDS)).isFalse();
    assertThatIllegalArgumentException().isThrownBy(() -> queue.drainTo(queue));
    List<String> drained = new ArrayList<>();
    assertThat(queue.drainTo(drained, 2)).isEqualTo(2);
    assertThat(queue.drainTo(drained)).isEqualTo(room - 2);
    assertThat(queue.poll(1, TimeUnit.MILLISECONDS)).isNull();
  }

  @Test
  void messageThatCannotBeDecodedComesWithTheCodecsOwnException() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 1024);
    BlockingQueue<String> queue = mailbox.asQueue(Codec.utf8());
    List<String> drained = new ArrayList<>();
    List<ThrowingCallable> removals =
        List.of(
            queue::take,
            queue::poll,
            queue::remove,
            () -> queue.poll(1, TimeUnit.SECONDS),
            () -> queue.drainTo(drained));
    for (ThrowingCallable removal : removals) {
      mailbox.send(MALFORMED);
      queue.put("next");
      assertThat(bytesOf(catchThrowable(queue::peek))).isEmpty();
      Throwable failure = catchThrowable(removal);
      assertThat(failure).isInstanceOf(IllegalArgumentException.class);
      assertThat(bytesOf(failure)).contains(MALFORMED);
      assertThat(queue.take()).isEqualTo("next");
    }
    mailbox.send(MALFORMED);
    Throwable failure = catchThrowable(mailbox.asQueue(Codec.serializable(String.class))::take);
    assertThat(failure).isInstanceOf(PplException.class);
    assertThat(bytesOf(failure)).contains(MALFORMED);
  }

  @Test
  void noOtherFailureAfterTheRemovalLosesTheMessage() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 1024);
    RuntimeException reused = new IllegalStateException();
    RuntimeException withoutSuppression = new RuntimeException("", null, false, false) {};
    List<Supplier<String>> decoders =
        List.of(
            () -> null,
            () -> {
              throw new NoClassDefFoundError();
            },
            () -> {
              throw reused;
            },
            () -> {
              throw reused;
            },
            () -> {
              throw withoutSuppression;
            },
            () -> "refused by the collection");
    byte[] message = {0};
    for (Supplier<String> decoder : decoders) {
      message[0]++;
      mailbox.send(message);
      BlockingQueue<String> queue =
          mailbox.asQueue(
              new Codec<>() {
                @Override
                public byte[] encode(String value) {
                  return message;
                }

                @Override
                public String decode(byte[] bytes) {
                  return decoder.get();
                }
              });
      assertThat(bytesOf(catchThrowable(() -> queue.drainTo(List.of())))).contains(message);
    }
  }

  @Test
  void clearRemovesWhatCannotBeDecoded() throws Exception {
    Mailbox mailbox = app.createMailbox("m", 1024);
    mailbox.send(MALFORMED);
    mailbox.send(MALFORMED);
    BlockingQueue<String> queue = mailbox.asQueue(Codec.utf8());
    queue.clear();
    assertThat(queue.size()).isZero();
  }
}
