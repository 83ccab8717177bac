/** A server's data directory, and the files in it that are not Kafka's. */
@NullMarked
package dev.stark.server.storage;

import org.jspecify.annotations.NullMarked;
