package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.crypto.tink.AccessesPartialKey;
import com.google.crypto.tink.InsecureSecretKeyAccess;
import com.google.crypto.tink.PublicKeySign;
import com.google.crypto.tink.signature.Ed25519PrivateKey;
import com.google.crypto.tink.signature.Ed25519PublicKey;
import com.google.crypto.tink.subtle.Ed25519Sign;
import com.google.crypto.tink.util.Bytes;
import com.google.crypto.tink.util.SecretBytes;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.UUID;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The cluster's side of a delivery: seal the payload to the node, then sign the whole record with Ed25519. */
@AccessesPartialKey // Raw Ed25519 keys are the format.
public final class DeliverySigner {
    static final int SIGNATURE_BYTES = 64;

    private final PublicKeySign signer;
    private final byte[] publicKey;

    DeliverySigner(Plaintext seed) {
        try {
            publicKey = Ed25519Sign.KeyPair.newKeyPairFromSeed(seed.reveal()).getPublicKey();
            signer = Ed25519Sign.create(Ed25519PrivateKey.create(
                    Ed25519PublicKey.create(Bytes.copyFrom(publicKey)),
                    SecretBytes.copyFrom(seed.reveal(), InsecureSecretKeyAccess.get())));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    public static ByteBuffer seal(
            PodSecretPayload payload, UUID nodeId, NodeKey.Recipient node, UUID podId, long revision) {
        // Encoded twice, first only to measure: a buffer that grew would leave copies that nobody wipes.
        Sink measured = new Sink(null);
        Wire.write(payload, measured);
        try (Plaintext encoded = Plaintext.owning(new byte[measured.size])) {
            Wire.write(payload, new Sink(encoded));
            return ByteBuffer.wrap(node.seal(encoded, context(nodeId, podId, revision)));
        }
    }

    static String context(UUID nodeId, UUID podId, long revision) {
        return "stark payload " + nodeId + "/" + podId + "/" + revision;
    }

    public byte[] publicKey() {
        return publicKey.clone();
    }

    public byte[] sign(PodDelivery delivery) {
        return Trailer.append(delivery, SIGNATURE_BYTES, this::signatureOf);
    }

    /** Its JSON, then the signature. JSON starts with a brace and a delivery with 0, so neither passes for the other. */
    public byte[] sign(Schema schema) {
        byte[] json = schema.toString().getBytes(UTF_8);
        return ByteBuffer.allocate(json.length + SIGNATURE_BYTES)
                .put(json)
                .put(signatureOf(json))
                .array();
    }

    private byte[] signatureOf(byte[] covered) {
        try {
            return signer.sign(covered);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static final class Sink extends OutputStream {
        private final @Nullable Plaintext target;
        private int size;

        Sink(@Nullable Plaintext target) {
            this.target = target;
        }

        @Override
        public void write(int b) {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            if (target != null) {
                System.arraycopy(bytes, offset, target.reveal(), size, length);
            }
            size += length;
        }
    }
}
