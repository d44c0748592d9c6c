package dev.ppl.core.launch.detect;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Task;
import org.junit.jupiter.api.Test;

class TaskOriginTest {
  private static final String NAME = TaskOriginTest.class.getName();

  private static int line() {
    try {
      return new Throwable().getStackTrace()[1].getLineNumber();
    } catch (RuntimeException e) { // for a table of handlers before that of the lines
      throw new AssertionError(e);
    }
  }

  @Test
  void aLambdaIsNamedForItsMethodAndItsLine() throws Exception {
    Task<Integer> task = () -> line();

    assertThat(TaskOrigin.of(task))
        .isEqualTo(
            NAME
                + ".aLambdaIsNamedForItsMethodAndItsLine(TaskOriginTest.java:"
                + task.call()
                + ")");
    assertThat(TaskOrigin.of((TaskOrigin.Wrapper) () -> task)).isEqualTo(TaskOrigin.of(task));
  }

  @Test
  void aMethodReferenceIsNamedForItsMethodAndAnObjectForItsClass() {
    record Named() {}

    assertThat(TaskOrigin.of((Task<Integer>) TaskOriginTest::line))
        .matches(NAME + ".line\\(TaskOriginTest.java:\\d+\\)");
    assertThat(TaskOrigin.of(new Named())).matches(NAME + ".1Named\\(TaskOriginTest.java:\\d+\\)");
  }

  @Test
  void whatCannotBeFoundOutIsLeftOut() {
    assertThat(TaskOrigin.of((Runnable) () -> {})).isEqualTo(NAME);
    assertThat(TaskOrigin.of(new Object())).isEqualTo("java.lang.Object");
  }
}
