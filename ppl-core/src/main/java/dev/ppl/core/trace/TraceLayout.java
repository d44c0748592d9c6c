package dev.ppl.core.trace;

/**
 * An application's trace buffer: a header, texts, then records. Nothing in it is ever reused.
 *
 * <pre>
 * text    0   int   length, then that many bytes of UTF-8; padded to 4
 * record  0   long  participant:32, text's offset:24, type:8. Stored last; 0 = not written yet
 *         8   long  nanoseconds since the origin
 *         16  long  thread id
 *         24  long  first value
 *         32  long  second value
 * </pre>
 */
final class TraceLayout {
  /** "PPLTRAC1" in ASCII, on a little-endian machine. */
  static final long MAGIC_VALUE = 0x31434152544C5050L;

  // Written by the application's creator, the magic last.
  static final int MAGIC = 0;
  static final int LIMIT = 8;
  static final int ORIGIN = 16;
  static final int INSTANCE = 24;
  static final int PATH_TEXT = 32;
  static final int NAME_TEXT = 40;

  // Written under the admission lock of the buffer's file.
  /** How many records the JSON file has:24, and where they end in it:40. */
  static final int PROGRESS = 64;

  /** The time of the latest write to the JSON file. */
  static final int WRITTEN_AT = 72;

  /** 1 = the JSON file is final. */
  static final int FINISHED = 80;

  // Incremented atomically.
  static final int NEXT_RECORD = 128;
  static final int NEXT_TEXT = 136;
  static final int DROPPED = 144;

  static final int TEXTS = 256;
  static final int RECORDS = 1 << 20;

  // Within a text.
  static final int TEXT_LENGTH = 0;
  static final int TEXT_BYTES = 4;

  // Within a record.
  static final int HEAD = 0;
  static final int TIME = 8;
  static final int THREAD = 16;
  static final int FIRST = 24;
  static final int SECOND = 32;
  static final int RECORD_LENGTH = 40;

  /** The head of a record whose writer took too long, or died. */
  static final long SKIPPED = -1;

  /** Room past the limit, so that a full trace still ends its spans and tells who came and went. */
  static final int SPARE_RECORDS = 16_384;

  static final int HIGHEST_LIMIT = 16_000_000;

  private static final int END_BITS = 40;

  private TraceLayout() {}

  static long record(long number) {
    return RECORDS + number * RECORD_LENGTH;
  }

  static long length(long limit) {
    return record(limit + SPARE_RECORDS);
  }

  static long head(int participant, int text, RecordType type) {
    return (long) participant << 32 | (long) text << 8 | type.code;
  }

  static int participant(long head) {
    return (int) (head >>> 32);
  }

  static int text(long head) {
    return (int) head >>> 8;
  }

  static int typeCode(long head) {
    return (int) head & 0xFF;
  }

  static long progress(long records, long end) {
    return records << END_BITS | end;
  }

  static long recordsWritten(long progress) {
    return progress >>> END_BITS;
  }

  static long end(long progress) {
    return progress & ((1L << END_BITS) - 1);
  }
}
