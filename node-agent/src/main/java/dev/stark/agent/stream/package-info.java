/** Joins a process or a connection of a pod to a caller, over a two-way task. */
package dev.stark.agent.stream;
