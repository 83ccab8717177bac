/** Folds committed events into the read models that every server keeps whole, checking the hash chain as it goes. */
@NullMarked
package dev.stark.projector;

import org.jspecify.annotations.NullMarked;
