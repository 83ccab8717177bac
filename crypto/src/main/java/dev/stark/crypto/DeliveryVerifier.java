package dev.stark.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.crypto.tink.AccessesPartialKey;
import com.google.crypto.tink.PublicKeyVerify;
import com.google.crypto.tink.signature.Ed25519PublicKey;
import com.google.crypto.tink.subtle.Ed25519Verify;
import com.google.crypto.tink.util.Bytes;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.avro.Schema;

/** Tells the cluster's deliveries from forged ones. It needs only the cluster's public key. */
@AccessesPartialKey // Raw Ed25519 keys are the format.
public final class DeliveryVerifier {
    private final PublicKeyVerify verifier;

    public DeliveryVerifier(byte[] clusterPublicKey) {
        try {
            this.verifier = Ed25519Verify.create(Ed25519PublicKey.create(Bytes.copyFrom(clusterPublicKey)));
        } catch (GeneralSecurityException e) {
            throw new IllegalArgumentException("not an Ed25519 public key", e);
        }
    }

    /** @throws UnreadableRecordException unless the cluster signed exactly these bytes */
    public PodDelivery verify(byte[] record) {
        return Trailer.verify(PodDelivery.class, record, DeliverySigner.SIGNATURE_BYTES, this::isSigned);
    }

    /**
     * Takes in a schema that the cluster signed, so that the deliveries of a later release can be read.
     *
     * @throws UnreadableRecordException if it is anything else
     */
    public void learn(byte[] record) {
        byte[] json = Arrays.copyOf(record, Math.max(0, record.length - DeliverySigner.SIGNATURE_BYTES));
        if (json.length == 0
                || json[0] != '{'
                || !isSigned(json, Trailer.last(record, DeliverySigner.SIGNATURE_BYTES))) {
            throw new UnreadableRecordException("it is no schema of this cluster");
        }
        Schema schema = new Schema.Parser().parse(new String(json, UTF_8));
        Stream.of(PodDelivery.class, PodSecretPayload.class)
                .filter(type -> type.getName().equals(schema.getFullName()))
                .forEach(type -> Wire.learn(type, schema));
    }

    private boolean isSigned(byte[] covered, byte[] signature) {
        try {
            verifier.verify(signature, covered);
            return true;
        } catch (GeneralSecurityException e) {
            return false;
        }
    }
}
