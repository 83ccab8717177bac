/**
 * The nodes' connections: the handshake, deliveries going out unopened, reports coming in, and which nodes are online.
 *
 * <p>{@code task} runs logs, execs and volume transfers on a node, through another server if the node is connected there.
 * {@code peer} is how servers tell each other that they are alive and which nodes they have.
 */
@NullMarked
package dev.stark.gateway;

import org.jspecify.annotations.NullMarked;
