package dev.stark.api.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.events.crypto.CommandKey;
import dev.stark.events.crypto.Digests;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.UUID;

/** The text of tokens. Each holds 256 random bits, so a plain hash of it is safe to store. */
public final class Bearer {
    private Bearer() {}

    public static String newAccessToken() {
        byte[] random = new byte[32];
        new SecureRandom().nextBytes(random);
        return "stark_" + HexFormat.of().formatHex(random);
    }

    public static boolean isAccessToken(String text) {
        return text.matches("stark_[0-9a-f]{64}");
    }

    /** Follows from the command id, so that a repeated request is shown the token that the first one stored. */
    public static String joinToken(CommandKey key, UUID commandId) {
        return "stark_join_" + HexFormat.of().formatHex(key.derive("join token " + commandId));
    }

    public static String hash(String token) {
        return HexFormat.of().formatHex(Digests.sha256(token.getBytes(UTF_8)));
    }
}
