/** What passes between a node's agent and the server: enrolment, then JSON frames over one WebSocket. */
@NullMarked
package dev.stark.protocol.link;

import org.jspecify.annotations.NullMarked;
