/** What can be saved of a damaged log, and what is lost. */
@NullMarked
package dev.stark.projector.recovery;

import org.jspecify.annotations.NullMarked;
