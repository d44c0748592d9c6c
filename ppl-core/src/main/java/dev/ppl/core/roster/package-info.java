/** Who takes part in an application, and who has left it. */
@NullMarked
package dev.ppl.core.roster;

import org.jspecify.annotations.NullMarked;
