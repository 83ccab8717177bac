package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.crypto.tink.AccessesPartialKey;
import com.google.crypto.tink.HybridDecrypt;
import com.google.crypto.tink.HybridEncrypt;
import com.google.crypto.tink.InsecureSecretKeyAccess;
import com.google.crypto.tink.KeysetHandle;
import com.google.crypto.tink.hybrid.HpkeParameters;
import com.google.crypto.tink.hybrid.HpkePrivateKey;
import com.google.crypto.tink.hybrid.HpkePublicKey;
import com.google.crypto.tink.hybrid.HybridConfig2026;
import com.google.crypto.tink.subtle.X25519;
import com.google.crypto.tink.util.Bytes;
import com.google.crypto.tink.util.SecretBytes;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.UnreadableRecordException;
import java.security.GeneralSecurityException;
import java.util.UUID;

/**
 * A node's key pair, and sealing to it: HPKE (RFC 9180) in base mode with DHKEM(X25519, HKDF-SHA256), HKDF-SHA256 and
 * AES-256-GCM. The context is HPKE's {@code info}; there is no associated data.
 *
 * <pre>encapsulated key (32 bytes) | encrypted bytes | tag (16 bytes)</pre>
 */
@AccessesPartialKey // Raw X25519 keys are the format, so that a node can be written in any language.
public final class NodeKey {
    private final byte[] publicKey;
    private final HybridDecrypt opener;

    public NodeKey(Plaintext privateKey) {
        try {
            publicKey = X25519.publicFromPrivate(privateKey.reveal());
            opener = handleOf(HpkePrivateKey.create(
                            hpkeKey(publicKey),
                            SecretBytes.copyFrom(privateKey.reveal(), InsecureSecretKeyAccess.get())))
                    .getPrimitive(HybridConfig2026.get(), HybridDecrypt.class);
        } catch (GeneralSecurityException e) {
            throw new IllegalArgumentException("not an X25519 private key", e);
        }
    }

    public static Plaintext newPrivateKey() {
        return Plaintext.owning(X25519.generatePrivateKey());
    }

    /** The context of the challenge by which a node proves its key. No payload opens under it. */
    public static String challengeContext(UUID nodeId) {
        return "stark challenge " + nodeId;
    }

    /** The context of the token that a node is given when it enrols. */
    public static String tokenContext(UUID nodeId) {
        return "stark node token " + nodeId;
    }

    /** @throws IllegalArgumentException if nothing can be sealed to this key */
    public static byte[] seal(byte[] publicKey, Plaintext plaintext, String context) {
        return new Recipient(publicKey).seal(plaintext, context);
    }

    public byte[] publicKey() {
        return publicKey.clone();
    }

    /** @throws UnreadableRecordException unless it was sealed to this key in this context */
    public Plaintext open(byte[] sealed, String context) {
        try {
            return Plaintext.owning(opener.decrypt(sealed, context.getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new UnreadableRecordException("it is not sealed to this node's key");
        }
    }

    /** A public key, made ready once for many messages. Its methods throw as {@link NodeKey#seal} does. */
    public static final class Recipient {
        private static final String UNUSABLE = "not a usable X25519 public key";

        private final HybridEncrypt sealer;

        public Recipient(byte[] publicKey) {
            try {
                sealer = handleOf(hpkeKey(publicKey)).getPrimitive(HybridConfig2026.get(), HybridEncrypt.class);
            } catch (GeneralSecurityException | IllegalStateException e) {
                throw new IllegalArgumentException(UNUSABLE, e);
            }
        }

        byte[] seal(Plaintext plaintext, String context) {
            try {
                return sealer.encrypt(plaintext.reveal(), context.getBytes(UTF_8));
            } catch (GeneralSecurityException | IllegalStateException e) {
                throw new IllegalArgumentException(UNUSABLE, e);
            }
        }
    }

    private static HpkePublicKey hpkeKey(byte[] publicKey) throws GeneralSecurityException {
        HpkeParameters suite = HpkeParameters.builder()
                .setKemId(HpkeParameters.KemId.DHKEM_X25519_HKDF_SHA256)
                .setKdfId(HpkeParameters.KdfId.HKDF_SHA256)
                .setAeadId(HpkeParameters.AeadId.AES_256_GCM)
                .setVariant(HpkeParameters.Variant.NO_PREFIX)
                .build();
        return HpkePublicKey.create(suite, Bytes.copyFrom(publicKey), null);
    }

    private static KeysetHandle handleOf(com.google.crypto.tink.Key key) throws GeneralSecurityException {
        return KeysetHandle.newBuilder()
                .addEntry(KeysetHandle.importKey(key).withFixedId(1).makePrimary())
                .build();
    }
}
