package dev.stark.agent.image;

import dev.stark.protocol.link.Profile;

/**
 * How a node runs images.
 *
 * @param publishAddress the node's IPv4 address on which published ports listen
 * @param ports those that pods may publish
 */
public record ImageSettings(String publishAddress, Profile.Range ports) {}
