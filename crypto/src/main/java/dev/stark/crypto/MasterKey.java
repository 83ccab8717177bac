package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.secret.WrappedKey;
import java.util.HexFormat;

/** The key that wraps all others: SHA-256 of the operator's passphrase. */
public final class MasterKey {
    private final Plaintext key;
    private final String id;
    private final boolean weak;

    private MasterKey(Plaintext key, boolean weak) {
        this.key = key;
        this.weak = weak;
        this.id = HexFormat.of().formatHex(tag("stark master key id"), 0, 8);
    }

    /** White space at the end is no part of it, as nobody sees it and files, variables and requests differ in it. */
    public static MasterKey fromPassphrase(String passphrase) {
        String text = passphrase.stripTrailing();
        return new MasterKey(Plaintext.owning(Digests.sha256(text.getBytes(UTF_8))), text.length() < 16);
    }

    /** True if its passphrase is short enough to be guessed. */
    public boolean isWeak() {
        return weak;
    }

    /** Tells one master key from another. It is not secret. */
    public String id() {
        return id;
    }

    WrappedKey wrap(Plaintext other, String name) {
        return new WrappedKey(id, AesGcm.encrypt(key, other, "stark key " + name));
    }

    Plaintext unwrap(WrappedKey wrapped, String name) {
        return AesGcm.decrypt(key, wrapped.getCiphertext(), "stark key " + name);
    }

    WrappedKey wrap(MasterKey other, String name) {
        return wrap(other.key, name);
    }

    MasterKey unwrapMaster(WrappedKey wrapped, String name) {
        return new MasterKey(unwrap(wrapped, name), false);
    }

    byte[] tag(String text) {
        return Digests.hmac(key.reveal()).doFinal(text.getBytes(UTF_8));
    }
}
