package dev.ppl.core.tasks;

import dev.ppl.Application;
import dev.ppl.core.process.Spawner;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.tasks.wire.Wire;

/**
 * What a pool needs from the participation in which it lives.
 *
 * @param application the participation
 * @param spawner starts its children
 * @param roster its application's participants
 * @param bootstrap the class with which every child starts
 * @param creatorLoader the class loader of the code that creates the pool
 */
public record PoolHost(
    Application application,
    Spawner spawner,
    Roster roster,
    Class<?> bootstrap,
    ClassLoader creatorLoader) {
  /**
   * Returns the loader through which this thread's replies are read: its context loader, unless
   * that cannot see the program, as under Java 17's source launcher.
   */
  ClassLoader replyLoader() {
    ClassLoader context = Wire.contextLoader();
    for (ClassLoader loader = context; loader != null; loader = loader.getParent()) {
      if (loader.equals(creatorLoader)) {
        return context;
      }
    }
    return creatorLoader;
  }
}
