/** How pods find each other and external services, and the networks of pods with images. */
package dev.stark.agent.network;
