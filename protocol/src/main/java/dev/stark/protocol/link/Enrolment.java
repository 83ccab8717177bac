package dev.stark.protocol.link;

import java.util.UUID;

/**
 * A request to become a node, sent with a join token.
 *
 * @param publicKey X25519, in base64
 */
public record Enrolment(String publicKey, Profile profile) {
    /**
     * @param clusterKey the Ed25519 key that signs deliveries, in base64
     * @param sealedToken what a node with no link sends its reports with, sealed to its key, in base64
     */
    public record Granted(UUID nodeId, String name, String clusterKey, String sealedToken) {}
}
