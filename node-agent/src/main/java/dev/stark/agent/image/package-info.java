/** Containers in images: the Podman engine, pulls, and what the containers of a pod share. */
package dev.stark.agent.image;
