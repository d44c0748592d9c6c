package dev.ppl.core.map;

import dev.ppl.core.map.TableReader.StoredEntry;
import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;

/**
 * Visits a map's entries, a segment at a time. It notes the hashes that the segment has, and then
 * looks each one up. So it meets no key twice and misses none that stays, however the table
 * changes, and it holds only four bytes for each entry of one segment.
 */
final class EntryCursor implements Iterator<StoredEntry> {
  private final MapElement map;
  private final boolean withValues;
  private int segment = -1;
  private int[] hashes = {};
  private int nextHash;
  private Iterator<StoredEntry> found = Collections.emptyIterator();

  EntryCursor(MapElement map, boolean withValues) {
    this.map = map;
    this.withValues = withValues;
  }

  @Override
  public boolean hasNext() {
    while (!found.hasNext()) {
      if (nextHash < hashes.length) {
        found = map.entriesWith(segment, hashes[nextHash], withValues).iterator();
        nextHash++;
      } else if (segment + 1 < MapLayout.SEGMENTS) {
        hashes = map.hashes(segment + 1);
        nextHash = 0;
        segment++;
      } else {
        return false;
      }
    }
    return true;
  }

  @Override
  public StoredEntry next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return found.next();
  }
}
