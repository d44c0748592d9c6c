package dev.ppl.core.queue;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.NodeLayout;

/**
 * A work queue's part of its cell, and its nodes.
 *
 * <pre>
 * cell     root of the tree of levels; how many items are queued; how many are claimed;
 *          whether the items with a value are being deleted, and that value
 * level    a priority, its two subtrees, and the list of its items, which is never empty
 * item     its value, its priority, and how often it was delivered
 * request  once granted: the item's value and deliveries, and its node; 0 = granted nothing
 * </pre>
 */
public final class QueueLayout {
  public static final int ROOT = CellLayout.STATE;
  public static final int ITEMS = CellLayout.STATE + 8;
  public static final int CLAIMED = CellLayout.STATE + 16;

  public static final int DELETING = CellLayout.STATE + 24;
  public static final int DELETED_VALUE = CellLayout.OPTIONS;

  public static final int PRIORITY = NodeLayout.TYPE;
  public static final int LEVEL_ITEMS = NodeLayout.VALUE;
  public static final int LOWER = NodeLayout.EXTRA;
  public static final int HIGHER = NodeLayout.LINK;

  public static final int VALUE = NodeLayout.VALUE;
  public static final int DELIVERIES = NodeLayout.EXTRA;
  public static final int REQUEST_ITEM = NodeLayout.LINK;

  private QueueLayout() {}
}
