package dev.ppl.core.kinds;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.store.ControlLayout;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ElementKindsTest {
  private static final List<ElementKind> KINDS =
      IntStream.range(0, 256).mapToObj(ElementKinds::find).filter(Objects::nonNull).toList();

  @Test
  void eachKindIsFoundByItsOwnCode() {
    assertThat(KINDS)
        .isNotEmpty()
        .allMatch(kind -> kind.getClass().isInstance(ElementKinds.find(kind.code())));
    assertThat(KINDS).extracting(ElementKind::noun).doesNotHaveDuplicates();
  }

  @Test
  void noTwoKindsShareALockFreeWord() {
    List<Integer> available =
        IntStream.concat(
                IntStream.range(CellLayout.READ_MOSTLY_LOCK_FREE, CellLayout.OPTIONS),
                IntStream.range(CellLayout.LOCK_FREE, ControlLayout.UNIT))
            .filter(offset -> offset % Long.BYTES == 0)
            .boxed()
            .toList();
    assertThat(KINDS.stream().flatMap(kind -> kind.lockFreeWords().stream()))
        .doesNotHaveDuplicates()
        .isSubsetOf(available);
  }
}
