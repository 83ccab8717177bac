/**
 * The only writer of events: a Kafka Streams topology around the pure rules of {@code dev.stark.domain}. It checks that a
 * command is authentic, new and on time, and links its events into the hash chain. It never holds a secret's plaintext.
 *
 * <p>{@code scheduler} sends the commands that no caller asks for, such as placing a pending pod.
 */
@NullMarked
package dev.stark.decider;

import org.jspecify.annotations.NullMarked;
