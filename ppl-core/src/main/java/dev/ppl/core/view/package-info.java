/** Checked views of mapped memory, for sections and zone blocks alike. */
@NullMarked
package dev.ppl.core.view;

import org.jspecify.annotations.NullMarked;
