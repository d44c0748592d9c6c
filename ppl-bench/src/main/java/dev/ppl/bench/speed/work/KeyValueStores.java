package dev.ppl.bench.speed.work;

import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import dev.ppl.SharedMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.lmdbjava.Dbi;
import org.lmdbjava.DbiFlags;
import org.lmdbjava.DirectBufferProxy;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.Txn;

/**
 * A map beside LMDB, with 16-byte keys and 100-byte values. The size is the number of entries. Each
 * operation is on a random one of them, is atomic by itself, and a get copies the value to an
 * array.
 */
public final class KeyValueStores {
  private static final int KEY_BYTES = 16;
  private static final int VALUE_BYTES = 100;

  private KeyValueStores() {}

  /** The keys and values, in the same order for every store. */
  private abstract static class Store implements Workload {
    final byte[] key = new byte[KEY_BYTES];
    final byte[] value = new byte[VALUE_BYTES];
    final int entries;
    private final SplittableRandom random = new SplittableRandom(1);

    Store(Setup setup) {
      entries = setup.size();
    }

    /** Makes {@link #key} and {@link #value} those of an entry. */
    final void choose(int entry) {
      ByteBuffer.wrap(key).putLong(entry * 0x9E3779B97F4A7C15L).putLong(entry);
      value[VALUE_BYTES - 1] = (byte) entry;
    }

    final void chooseAny() {
      choose(random.nextInt(entries));
    }

    final void check(byte[] found) {
      Expect.equal(found[VALUE_BYTES - 1], value[VALUE_BYTES - 1]);
    }
  }

  private abstract static class OfMap extends Store {
    final SharedMap<byte[], byte[]> map;

    OfMap(Setup setup) {
      super(setup);
      map = setup.application().createMap("map", Codec.bytes(), Codec.bytes());
      for (int entry = 0; entry < entries; entry++) {
        choose(entry);
        map.put(key, value);
      }
    }
  }

  public static final class MapGet extends OfMap {
    public MapGet(Setup setup) {
      super(setup);
    }

    @Override
    public void run(long times) {
      for (long i = 0; i < times; i++) {
        chooseAny();
        check(requireNonNull(map.get(key)));
      }
    }
  }

  public static final class MapPut extends OfMap {
    public MapPut(Setup setup) {
      super(setup);
    }

    @Override
    public void run(long times) {
      for (long i = 0; i < times; i++) {
        chooseAny();
        check(requireNonNull(map.put(key, value)));
      }
    }
  }

  /** LMDB set up for speed: on tmpfs, writing through its mapping, and never syncing. */
  private abstract static class OfLmdb extends Store {
    final Env<DirectBuffer> environment;
    final Dbi<DirectBuffer> database;
    final UnsafeBuffer directKey = new UnsafeBuffer(ByteBuffer.allocateDirect(KEY_BYTES));
    final UnsafeBuffer directValue = new UnsafeBuffer(ByteBuffer.allocateDirect(VALUE_BYTES));

    OfLmdb(Setup setup) throws IOException {
      super(setup);
      Path folder = Files.createTempDirectory(Path.of("/dev/shm"), "ppl-bench-lmdb");
      environment =
          Env.create(DirectBufferProxy.PROXY_DB)
              .setMapSize(1L << 30)
              .open(
                  folder.toFile(),
                  EnvFlags.MDB_NOSYNC,
                  EnvFlags.MDB_NOMETASYNC,
                  EnvFlags.MDB_WRITEMAP);
      // The open files stay usable, and nothing is left behind however this JVM ends.
      for (Path path : List.of(folder.resolve("data.mdb"), folder.resolve("lock.mdb"), folder)) {
        Files.delete(path);
      }
      database = environment.openDbi((byte[]) null, DbiFlags.MDB_CREATE);
      try (Txn<DirectBuffer> filling = environment.txnWrite()) {
        for (int entry = 0; entry < entries; entry++) {
          choose(entry);
          put(filling);
        }
        filling.commit();
      }
    }

    final void put(Txn<DirectBuffer> transaction) {
      directKey.putBytes(0, key);
      directValue.putBytes(0, value);
      database.put(transaction, directKey, directValue);
    }
  }

  public static final class LmdbGet extends OfLmdb {
    private final Txn<DirectBuffer> reading;

    public LmdbGet(Setup setup) throws IOException {
      super(setup);
      reading = environment.txnRead();
      reading.reset();
    }

    @Override
    public void run(long times) {
      for (long i = 0; i < times; i++) {
        chooseAny();
        directKey.putBytes(0, key);
        reading.renew();
        byte[] found = new byte[VALUE_BYTES];
        database.get(reading, directKey).getBytes(0, found);
        reading.reset();
        check(found);
      }
    }
  }

  public static final class LmdbPut extends OfLmdb {
    public LmdbPut(Setup setup) throws IOException {
      super(setup);
    }

    @Override
    public void run(long times) {
      for (long i = 0; i < times; i++) {
        chooseAny();
        try (Txn<DirectBuffer> writing = environment.txnWrite()) {
          put(writing);
          writing.commit();
        }
      }
    }
  }
}
