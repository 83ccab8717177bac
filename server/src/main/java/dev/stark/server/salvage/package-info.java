/** Reads what is left of a topic, past any damage, from the embedded broker's files or from another Kafka. */
@NullMarked
package dev.stark.server.salvage;

import org.jspecify.annotations.NullMarked;
