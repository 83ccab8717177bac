/** {@code stark recover}, which replaces a damaged log with all that can be saved of it. */
@NullMarked
package dev.stark.server.recovery;

import org.jspecify.annotations.NullMarked;
