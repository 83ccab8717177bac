/** The server's sockets, Dropwizard's connectors on them, and its TLS certificate. The routes are in {@code command-api}. */
@NullMarked
package dev.stark.server.http;

import org.jspecify.annotations.NullMarked;
