/** {@code stark dev}: the application with the embedded broker and a node of its own. */
@NullMarked
package dev.stark.server.dev;

import org.jspecify.annotations.NullMarked;
