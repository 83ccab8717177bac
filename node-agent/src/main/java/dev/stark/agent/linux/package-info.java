/** Namespaces, mounts, terminals and race-free access to files, through the C library. */
package dev.stark.agent.linux;
