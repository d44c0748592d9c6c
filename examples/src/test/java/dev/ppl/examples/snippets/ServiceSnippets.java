package dev.ppl.examples.snippets;

import dev.ppl.Actor;
import dev.ppl.Codec;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.WorkerLocal;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;

/** The code of docs/services.md that needs no framework, and the codec of docs/pools.md. */
public final class ServiceSnippets {
  private static final String SAMPLE = "a sample";

  private ServiceSnippets() {}

  public static void main(String[] args) throws Exception {
    PoolOptions warm = PoolOptions.defaults().initializer(() -> new Parser().parse(SAMPLE));
    PoolOptions printing =
        warm.onOutput((worker, line) -> System.out.println(worker.index() + ": " + line));
    try (ProcessPool pool = Ppl.createPool(1, printing)) {
      pool.run(() -> System.out.println("warm")).get();
    }
    PoolOptions options = PoolOptions.defaults().codec(Charset.class, CharsetCodec::new);
    try (ProcessPool pool = Ppl.createPool(1, options)) {
      drainAtExit(pool);
      local(pool, "two words");
      System.out.println("charset " + pool.call(() -> StandardCharsets.UTF_16).get());
    }
    actor("two words");
  }

  private static void drainAtExit(ProcessPool pool) {
    Runtime.getRuntime().addShutdownHook(new Thread(pool::close));
  }

  private static void local(ProcessPool pool, String text) throws Exception {
    WorkerLocal<Parser> parser = pool.workerLocal(Parser::new);
    int words = pool.call(() -> parser.get().parse(text)).get();
    System.out.println("words " + words);
  }

  private static void actor(String text) throws Exception {
    try (Actor<Parser> actor = Ppl.createActor(Parser::new)) {
      int words = actor.call(parser -> parser.parse(text)).get();
      Parsing proxy = actor.proxy(Parsing.class); // an interface that Parser implements
      System.out.println("actor " + words + ", then " + proxy.parse("more"));
    }
  }

  interface Parsing {
    int parse(String text);
  }

  private static final class Parser implements Parsing {
    private final Pattern word = Pattern.compile("\\w+");

    @Override
    public int parse(String text) {
      return (int) word.matcher(text).results().count();
    }
  }

  private static final class CharsetCodec implements Codec<Charset> {
    @Override
    public byte[] encode(Charset charset) {
      return Codec.utf8().encode(charset.name());
    }

    @Override
    public Charset decode(byte[] bytes) {
      return Charset.forName(Codec.utf8().decode(bytes));
    }
  }
}
