/** What the roles share about Kafka and cryptography: topics, keys, the hash chain, and sealed payloads. */
@NullMarked
package dev.stark.events;

import org.jspecify.annotations.NullMarked;
