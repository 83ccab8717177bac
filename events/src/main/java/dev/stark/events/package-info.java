/**
 * What every module that talks to Kafka shares.
 *
 * <ul>
 *   <li>{@code kafka}: the topics, their settings, and the clients that read and write them.
 *   <li>{@code command}: sending a command to the decider and awaiting its outcome.
 *   <li>{@code lifecycle} and {@code concurrent}: starting, stopping, waiting and limits, which those two are built on.
 * </ul>
 */
@NullMarked
package dev.stark.events;

import org.jspecify.annotations.NullMarked;
