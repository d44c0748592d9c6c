package dev.ppl.core.store;

/**
 * The small unit of the heap: a request, an item, a trigger, a piece of a name.
 *
 * <pre>
 * 0   long  next      in its list, name or free list; always an offset, so never taken for an id
 * 8   long  previous  in its list
 * 16  long  state     a request's ticket and phase; 0 in every other node
 * 24  long  head      where its list's first node is named
 * 32  long  type      these four mean what the node's user says
 * 40  long  value
 * 48  long  extra
 * 56  long  link
 * </pre>
 */
public final class NodeLayout {
  public static final int NEXT = 0;
  public static final int PREVIOUS = 8;
  public static final int STATE = 16;
  public static final int HEAD = 24;
  public static final int TYPE = 32;
  public static final int VALUE = 40;
  public static final int EXTRA = 48;
  public static final int LINK = 56;
  public static final int LENGTH = 64;

  private NodeLayout() {}
}
