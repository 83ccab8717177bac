/** The Dropwizard application, its wiring, and the commands {@code stark server} and {@code stark check}. */
@NullMarked
package dev.stark.server.application;

import org.jspecify.annotations.NullMarked;
