package dev.ppl.core.mailbox;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.common.collect.testing.QueueTestSuiteBuilder;
import com.google.common.collect.testing.TestStringQueueGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.testers.CollectionClearTester;
import com.google.common.collect.testing.testers.QueuePollTester;
import com.google.common.collect.testing.testers.QueueRemoveTester;
import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.core.testing.Sandbox;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import junit.framework.TestCase;
import junit.framework.TestSuite;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.RegisterExtension;

class QueueViewTest {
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

  private static Stream<TestCase> cases(junit.framework.Test test) {
    return test instanceof TestSuite suite
        ? Collections.list(suite.tests()).stream().flatMap(QueueViewTest::cases)
        : Stream.of((TestCase) test);
  }

  /** Guava has one feature for removal, and the view removes at the head only. */
  @TestFactory
  Stream<DynamicTest> itPassesGuavasQueueSuite() {
    List<Class<?>> atTheHead =
        List.of(QueuePollTester.class, QueueRemoveTester.class, CollectionClearTester.class);
    Stream<TestCase> withoutRemoval =
        cases(suite().createTestSuite()).filter(test -> !atTheHead.contains(test.getClass()));
    Stream<TestCase> withRemoval =
        cases(suite().withFeatures(CollectionFeature.SUPPORTS_REMOVE).createTestSuite())
            .filter(test -> atTheHead.contains(test.getClass()));
    return Stream.concat(withoutRemoval, withRemoval)
        .map(test -> DynamicTest.dynamicTest(test.getName(), test::runBare));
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
}
