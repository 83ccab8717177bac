/**
 * The server process and the distribution. {@link dev.stark.server.Main} adds the commands that need Kafka to the CLI. Start reading
 * at {@code application.StarkApplication}.
 */
@NullMarked
package dev.stark.server;

import org.jspecify.annotations.NullMarked;
