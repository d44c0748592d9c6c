/** How tasks, results and failures become bytes, and how those cross a mailbox. */
@NullMarked
package dev.ppl.core.tasks.wire;

import org.jspecify.annotations.NullMarked;
