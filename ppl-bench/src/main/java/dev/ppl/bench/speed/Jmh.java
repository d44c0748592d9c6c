package dev.ppl.bench.speed;

import dev.ppl.bench.speed.report.Sample;
import dev.ppl.bench.speed.work.InOneJvm;
import java.util.Optional;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** A contender whose every round is one JMH fork of a method of {@link InOneJvm}. */
final class Jmh {
  private Jmh() {}

  static Contender.Factory of(String method) {
    return context ->
        Optional.of(
            () -> {
              RunResult run =
                  new Runner(
                          new OptionsBuilder()
                              .include(InOneJvm.class.getName() + "." + method + "$")
                              .forks(1)
                              // Else a fork gets this JVM's options, which favour a quick start.
                              .jvmArgs("--enable-native-access=ALL-UNNAMED")
                              .warmupIterations(context.quick ? 0 : 4)
                              .warmupTime(TimeValue.milliseconds(300))
                              .measurementIterations(1)
                              .measurementTime(TimeValue.milliseconds(context.scale(400)))
                              .addProfiler(GCProfiler.class)
                              .shouldFailOnError(true)
                              .verbosity(VerboseMode.SILENT)
                              .build())
                      .runSingle();
              Result<?> allocated = run.getSecondaryResults().get("gc.alloc.rate.norm");
              return new Sample(
                  run.getPrimaryResult().getScore(),
                  allocated == null ? Double.NaN : allocated.getScore());
            });
  }
}
