/** Namespaces, mounts and race-free access to files, through the C library. Only an agent that runs as root uses them. */
package dev.stark.agent.linux;
