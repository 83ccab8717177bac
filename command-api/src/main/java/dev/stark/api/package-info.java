/**
 * The front of the server: REST routes by feature, intake, the decider's topology, the scheduler and the node gateway.
 * {@link dev.stark.api.CommandApi} puts them together.
 */
@NullMarked
package dev.stark.api;

import org.jspecify.annotations.NullMarked;
