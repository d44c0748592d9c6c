package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.shm.Platform.Access;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;

class WordsTest extends BackEndCase {
  private static final int START = 64;
  private static final int COUNT = 4;

  private static Words wordsOf(Region region) {
    return new Words(region, START, COUNT) {};
  }

  /** One that has a shortcut, one that is too long for it, and one that a subclass observes. */
  private List<Region> regions() throws IOException {
    SharedFile file = open();
    return List.of(file.map(LENGTH), file.map(3L << 30), new Region(file.map(LENGTH)) {});
  }

  @Test
  void eachAccessorReachesTheRegionsWord() throws IOException {
    for (Region region : regions()) {
      region.fill(0, LENGTH, (byte) 0);
      Words words = wordsOf(region);
      words.set(0, 10);
      words.setRelease(1, 11);
      words.setVolatile(2, 12);
      assertThat(words.compareAndSet(3, 0, 13)).isTrue();
      assertThat(words.compareAndSet(3, 0, 14)).isFalse();
      for (int i = 0; i < COUNT; i++) {
        assertThat(List.of(region.getLong(START + 8L * i), words.get(i), words.getVolatile(i)))
            .containsOnly(10L + i);
      }
    }
  }

  @Test
  void copiesUseTheGivenRangeOfAnyKindOfBuffer() throws IOException {
    for (Region region : regions()) {
      ByteBuffer heap = ByteBuffer.wrap(new byte[] {9, 1, 2, 3, 4}).position(1).slice();
      ByteBuffer direct = ByteBuffer.allocateDirect(4).put(0, heap, 0, 4);
      for (ByteBuffer from : List.of(heap, direct, heap.asReadOnlyBuffer())) {
        region.fill(0, LENGTH, (byte) 0);
        wordsOf(region).copyIn(3, from, 1, 2);
        assertThat(region.view(START + 23, 4)).isEqualTo(ByteBuffer.wrap(new byte[] {0, 2, 3, 0}));
      }
      for (ByteBuffer into : List.of(heap, direct)) {
        wordsOf(region).copyOut(3, into, 0, 3);
        assertThat(into).isEqualTo(ByteBuffer.wrap(new byte[] {2, 3, 0, 4}));
      }
    }
  }

  @Test
  void nothingOutsideItsRangeCanBeReached() throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(9);
    for (Region region : regions()) {
      Words words = wordsOf(region);
      for (IntConsumer access :
          List.<IntConsumer>of(
              words::get,
              words::getVolatile,
              index -> words.set(index, 1),
              index -> words.setRelease(index, 1),
              index -> words.setVolatile(index, 1),
              index -> words.compareAndSet(index, 0, 1),
              index -> words.copyIn(index - 1, buffer, 0, 9),
              index -> words.copyOut(index - 1, buffer, 0, 9))) {
        for (int index : new int[] {-1, COUNT, (1 << 29) + 1, Integer.MIN_VALUE + 1}) {
          assertThatThrownBy(() -> access.accept(index))
              .isInstanceOf(IndexOutOfBoundsException.class);
        }
      }
      assertThatThrownBy(() -> new Words(region, region.length() - 8, 2) {})
          .isInstanceOf(IndexOutOfBoundsException.class);
    }
  }

  /** Far from the end of its range, a short copy takes a path of its own. */
  @Test
  void aCopyOfAnySizeAtAnyIndexStaysWithinBothItsRanges() throws IOException {
    int count = 40;
    byte[] source = new byte[300];
    Arrays.fill(source, (byte) 1);
    for (Region region : regions()) {
      Words words = new Words(region, START, count) {};
      for (int index = 0; index < count; index++) {
        for (int size : new int[] {0, 1, 64, 255, 256, 257}) {
          int at = index;
          ByteBuffer from = ByteBuffer.wrap(source);
          ByteBuffer into = ByteBuffer.allocate(size + 2);
          if (8 * index + size > 8 * count) {
            assertOutOfBounds(() -> words.copyIn(at, from, 0, size));
            assertOutOfBounds(() -> words.copyOut(at, into, 0, size));
            continue;
          }
          region.fill(0, LENGTH, (byte) 0);
          words.copyIn(index, from, 0, size);
          words.copyOut(index, into, 1, size);
          ByteBuffer expected = ByteBuffer.allocate(size + 2).put(1, source, 0, size);
          assertThat(region.view(START + 8L * index - 1, size + 2)).isEqualTo(expected);
          assertThat(into).isEqualTo(expected);
        }
      }
      for (int[] range : new int[][] {{-1, 8}, {1, 8}, {0, -1}, {Integer.MAX_VALUE, 8}}) {
        assertOutOfBounds(() -> words.copyIn(0, ByteBuffer.allocate(8), range[0], range[1]));
        assertOutOfBounds(() -> words.copyOut(0, ByteBuffer.allocate(8), range[0], range[1]));
      }
    }
  }

  private static void assertOutOfBounds(Runnable access) {
    assertThatThrownBy(access::run).isInstanceOf(IndexOutOfBoundsException.class);
  }

  @Test
  void aReadOnlyMappingRefusesWrites() throws IOException {
    open().map(LENGTH).setLong(START, 7);
    Words words = wordsOf(open(path(), Access.READ).map(LENGTH));
    assertThat(words.get(0)).isEqualTo(7);
    assertThatThrownBy(() -> words.set(0, 1)).isInstanceOf(ReadOnlyBufferException.class);
    assertThatThrownBy(() -> words.compareAndSet(0, 7, 1))
        .isInstanceOf(ReadOnlyBufferException.class);
  }
}
