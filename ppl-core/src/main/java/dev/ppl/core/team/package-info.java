/** Teams: forming one, and its collectives. */
@NullMarked
package dev.ppl.core.team;

import org.jspecify.annotations.NullMarked;
