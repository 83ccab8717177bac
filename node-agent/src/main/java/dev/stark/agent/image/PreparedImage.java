package dev.stark.agent.image;

/**
 * An image that is on the node, and who a container of it runs as.
 *
 * @param user an id in the image
 * @param group an id in the image
 * @param stopSignal a name without "SIG", or a number
 */
public record PreparedImage(String id, int user, int group, String stopSignal) {}
