/** The questions that can be put to the event log, and their answers. */
@NullMarked
package dev.stark.protocol.audit;

import org.jspecify.annotations.NullMarked;
