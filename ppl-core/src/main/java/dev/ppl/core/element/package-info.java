/** What all elements share: the directory, cells, requests, and their part in recovery. */
@NullMarked
package dev.ppl.core.element;

import org.jspecify.annotations.NullMarked;
