/** Runs pods on one machine: enrols, dials the server, opens deliveries, and keeps processes and files as they say. */
@NullMarked
package dev.stark.agent;

import org.jspecify.annotations.NullMarked;
