/** The {@code stark} command: a package a noun, a small class a verb. Nothing here loads a broker or a server class. */
@NullMarked
package dev.stark.cli;

import org.jspecify.annotations.NullMarked;
