package dev.ppl.core.gate;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The descriptor of gates. */
public final class GateKind implements ElementKind {
  public static final int CODE = 4;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "gate";
  }

  @Override
  public List<Integer> lockFreeWords() {
    return List.of(GateLayout.WORD);
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedGate(context, key);
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) {
    boolean onceEach = element.get(GateLayout.ONCE_EACH) != 0;
    figures.put(
        "posted",
        onceEach
            ? unused(element, element.list(GateLayout.POST_LIST)).count()
            : unusedRepeats(element));
    figures.put("postsNeeded", element.get(GateLayout.POSTS));
    figures.put("waitsNeeded", element.get(GateLayout.WAITS));
    figures.put("onceEach", onceEach);
    figures.put("openings", openings(element));
  }

  private static long openings(ElementReader element) {
    return count(element) - element.get(GateLayout.FIRST_OPENING);
  }

  private static long count(ElementReader element) {
    return GateLayout.openings(element.get(GateLayout.WORD), element.get(GateLayout.CLEARED));
  }

  /** Returns the posts that no opening has used, where repeats count. */
  private static long unusedRepeats(ElementReader element) {
    return element.get(GateLayout.POSTED) - openings(element) * element.get(GateLayout.POSTS);
  }

  private static Stream<Integer> unused(ElementReader element, List<Integer> posts) {
    return posts.stream().filter(post -> !hasPassed(element, post));
  }

  private static boolean hasPassed(ElementReader element, int node) {
    return GateLayout.hasPassed(element.get(node, GateLayout.CHOSEN), count(element));
  }

  @Override
  public List<ElementUser> waiters(ElementReader element) {
    return element.pendingRequests().stream()
        .filter(request -> !hasPassed(element, request.node()))
        .map(request -> request.user("waits"))
        .toList();
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) {
    boolean onceEach = element.get(GateLayout.ONCE_EACH) != 0;
    Stream<Long> posters =
        unused(element, check.ownList(element.cell() + GateLayout.POST_LIST))
            .map(post -> element.get(post, GateLayout.POSTER));
    Stream<Integer> waiters = waiters(element).stream().map(ElementUser::participant);
    long posts = onceEach ? posters.distinct().count() : unusedRepeats(element);
    long waits = (onceEach ? waiters.distinct() : waiters).count();
    check.require(posts >= 0, "it has opened with %d posts missing", -posts);
    check.require(
        posts < element.get(GateLayout.POSTS) || waits < element.get(GateLayout.WAITS),
        "it stays shut with %d posts and %d waiters",
        posts,
        waits);
  }
}
