/** The Kafka that a server runs on: the embedded broker, or the operator's own with its schema registry. */
@NullMarked
package dev.stark.server.broker;

import org.jspecify.annotations.NullMarked;
