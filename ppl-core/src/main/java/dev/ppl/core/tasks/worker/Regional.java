package dev.ppl.core.tasks.worker;

import dev.ppl.SpawnOptions;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Wire;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import org.jspecify.annotations.Nullable;

/**
 * Gives a worker the default locales and time zone of its pool's JVM, unless the pool's options set
 * others.
 */
final class Regional {
  private static final String WHAT = "the default locale and time zone";
  private static final String ZONE = "user.timezone";

  private Regional() {}

  static void write(SpawnOptions options, Wire wire, Message out) {
    boolean ownLocale =
        sets(
            options,
            List.of(
                "-Duser.language",
                "-Duser.country",
                "-Duser.region",
                "-Duser.script",
                "-Duser.variant"),
            List.of("LANG", "LC_"));
    wire.write(out, ownLocale ? null : describeLocales(), WHAT);
    for (Locale locale : locales()) {
      String tag = locale.toLanguageTag();
      wire.write(out, Locale.forLanguageTag(tag).equals(locale) ? tag : locale, WHAT);
    }
    TimeZone zone = TimeZone.getDefault();
    Object form = zone.equals(TimeZone.getTimeZone(zone.getID())) ? zone.getID() : zone;
    wire.write(out, sets(options, List.of("-D" + ZONE), List.of("TZ")) ? null : form, WHAT);
  }

  /** Does as little as it can, since the JDK's locale and zone data take milliseconds to load. */
  static void apply(ByteBuffer in, Wire wire, ClassLoader loader) {
    Object described = wire.read(in, loader, WHAT);
    @Nullable Object[] locales = {
      wire.read(in, loader, WHAT), wire.read(in, loader, WHAT), wire.read(in, loader, WHAT)
    };
    if (described != null && !described.equals(describeLocales())) {
      Locale.setDefault(toLocale(locales[0]));
      Locale.setDefault(Locale.Category.FORMAT, toLocale(locales[1]));
      Locale.setDefault(Locale.Category.DISPLAY, toLocale(locales[2]));
    }
    Object zone = wire.read(in, loader, WHAT);
    if (zone instanceof TimeZone custom) {
      TimeZone.setDefault(custom);
    } else if (zone instanceof String id) {
      System.setProperty(ZONE, id);
      TimeZone.setDefault(null); // The next use reads the property.
    }
  }

  private static List<Locale> locales() {
    return List.of(
        Locale.getDefault(),
        Locale.getDefault(Locale.Category.FORMAT),
        Locale.getDefault(Locale.Category.DISPLAY));
  }

  private static String describeLocales() {
    return locales().toString();
  }

  private static Locale toLocale(@Nullable Object form) {
    return form instanceof Locale locale ? locale : Locale.forLanguageTag(String.valueOf(form));
  }

  private static boolean sets(
      SpawnOptions options, List<String> jvmOptions, List<String> variables) {
    return anyStartsWith(options.extraJvmOptions(), jvmOptions)
        || anyStartsWith(options.environment().keySet(), variables);
  }

  private static boolean anyStartsWith(Collection<String> texts, List<String> prefixes) {
    for (String text : texts) {
      for (String prefix : prefixes) {
        if (text.startsWith(prefix)) {
          return true;
        }
      }
    }
    return false;
  }
}
