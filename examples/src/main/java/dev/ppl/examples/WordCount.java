package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.Codec;
import dev.ppl.Ppl;
import java.io.IOException;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.BlockingQueue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A pipeline of three JVMs: one reads a file, one splits its text into words, one counts them. */
public final class WordCount {
  private static final int MAILBOX_BYTES = 1 << 20;
  private static final String END = "";

  /** Letters, digits and accents, with apostrophes inside. */
  private static final Pattern WORD =
      Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}]*+(?:'[\\p{L}\\p{M}\\p{N}]++)*+");

  private final BlockingQueue<String> text =
      Ppl.createMailbox("text", MAILBOX_BYTES).asQueue(Codec.utf8());
  private final BlockingQueue<String> words =
      Ppl.createMailbox("words", MAILBOX_BYTES).asQueue(Codec.utf8());

  private WordCount() {}

  public static void main(String[] args) throws InterruptedException, IOException {
    Options options = new Options(args);
    String encoding = options.text("--encoding", "UTF-8");
    int top = options.number("--top", 10, 0, Integer.MAX_VALUE);
    String file = options.operand("the file whose words to count");
    options.end();

    WordCount pipeline = new WordCount();
    Barrier done = Ppl.createBarrier("done", 3);
    switch (Ppl.index()) {
      case 0 -> {
        try (TextFile input = TextFile.open(file, encoding)) {
          Ppl.abnormalExit().enableSignal();
          Ppl.spawn(2);
          pipeline.read(input);
        }
      }
      case 1 -> pipeline.split();
      default -> pipeline.count(top);
    }
    done.await();
  }

  private void read(TextFile input) throws InterruptedException, IOException {
    for (String piece = input.nextPiece(); !piece.isEmpty(); piece = input.nextPiece()) {
      text.put(piece);
    }
    text.put(END);
  }

  private void split() throws InterruptedException {
    for (String piece = text.take(); !piece.equals(END); piece = text.take()) {
      String plain = Normalizer.normalize(piece, Normalizer.Form.NFC).replace('’', '\'');
      StringJoiner found = new StringJoiner(" ");
      for (Matcher word = WORD.matcher(plain); word.find(); ) {
        found.add(word.group().toLowerCase(Locale.ROOT));
      }
      if (found.length() > 0) {
        words.put(found.toString());
      }
    }
    words.put(END);
  }

  private void count(int top) throws InterruptedException {
    Map<String, Long> counts = new HashMap<>();
    long total = 0;
    for (String batch = words.take(); !batch.equals(END); batch = words.take()) {
      for (String word : batch.split(" ", -1)) {
        counts.merge(word, 1L, Long::sum);
        total++;
      }
    }
    Verdict.print("%,d words, %,d different", total, counts.size());
    counts.entrySet().stream()
        .sorted(
            Map.Entry.<String, Long>comparingByValue()
                .reversed()
                .thenComparing(Map.Entry.comparingByKey()))
        .limit(top)
        .forEach(entry -> Verdict.print("%,10d  %s", entry.getValue(), entry.getKey()));
  }
}
