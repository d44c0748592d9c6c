/** Mailboxes. */
@NullMarked
package dev.ppl.core.mailbox;

import org.jspecify.annotations.NullMarked;
