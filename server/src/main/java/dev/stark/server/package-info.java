/** Wires the parts into one process: {@code stark dev} and {@code stark server}, with the embedded broker. */
@NullMarked
package dev.stark.server;

import org.jspecify.annotations.NullMarked;
