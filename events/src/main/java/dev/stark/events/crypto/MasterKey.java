package dev.stark.events.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.secret.WrappedKey;
import java.util.HexFormat;

/** The key that wraps all others: SHA-256 of the operator's passphrase. */
public final class MasterKey {
    private final Plaintext key;
    private final String id;

    private MasterKey(Plaintext key) {
        this.key = key;
        this.id = HexFormat.of()
                .formatHex(Digests.hmac(key.reveal()).doFinal("stark master key id".getBytes(UTF_8)), 0, 8);
    }

    public static MasterKey fromPassphrase(String passphrase) {
        return new MasterKey(Plaintext.owning(Digests.sha256(passphrase.getBytes(UTF_8))));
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
}
