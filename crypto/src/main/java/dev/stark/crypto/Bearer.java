package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;

/** The text of tokens. Each holds 256 unguessable bits, so a plain hash of it is safe to store. */
public final class Bearer {
    private Bearer() {}

    public static String newAccessToken() {
        return accessToken(randomBits());
    }

    public static byte[] randomBits() {
        return com.google.crypto.tink.subtle.Random.randBytes(32);
    }

    public static String accessToken(byte[] bits) {
        return "stark_" + HexFormat.of().formatHex(bits);
    }

    public static String joinToken(byte[] bits) {
        return "stark_join_" + HexFormat.of().formatHex(bits);
    }

    public static boolean isAccessToken(String text) {
        return text.matches("stark_[0-9a-f]{64}");
    }

    public static String hash(String token) {
        return HexFormat.of().formatHex(Digests.sha256(token.getBytes(UTF_8)));
    }
}
