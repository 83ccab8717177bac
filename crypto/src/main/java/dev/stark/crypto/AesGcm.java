package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.crypto.tink.subtle.AesGcmJce;
import com.google.crypto.tink.subtle.Random;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;

/**
 * AES-256-GCM, from Tink.
 *
 * <pre>random nonce (12 bytes) | encrypted bytes | tag (16 bytes)</pre>
 */
final class AesGcm {
    private AesGcm() {}

    static Plaintext newKey() {
        return Plaintext.owning(Random.randBytes(32));
    }

    static ByteBuffer encrypt(Plaintext key, Plaintext plaintext, String boundTo) {
        try {
            return ByteBuffer.wrap(new AesGcmJce(key.reveal()).encrypt(plaintext.reveal(), boundTo.getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    static Plaintext decrypt(Plaintext key, ByteBuffer ciphertext, String boundTo) {
        try {
            return Plaintext.owning(
                    new AesGcmJce(key.reveal()).decrypt(Wire.bytesOf(ciphertext), boundTo.getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new UnreadableRecordException("it does not decrypt: it was changed or moved, or the key is another");
        }
    }
}
