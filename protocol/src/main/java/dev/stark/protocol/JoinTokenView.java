package dev.stark.protocol;

import java.time.Instant;

/** @param token shown this once; the server keeps only its hash */
public record JoinTokenView(String token, String nodeName, Instant expiresAt) {
    @Override
    public String toString() {
        return "join token for " + nodeName;
    }
}
