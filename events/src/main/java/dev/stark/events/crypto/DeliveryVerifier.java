package dev.stark.events.crypto;

import com.google.crypto.tink.subtle.Ed25519Verify;
import dev.stark.schemas.payload.PodDelivery;
import java.security.GeneralSecurityException;

/** Tells the cluster's deliveries from forged ones. It needs only the cluster's public key. */
public final class DeliveryVerifier {
    private final Ed25519Verify verifier;

    public DeliveryVerifier(byte[] clusterPublicKey) {
        this.verifier = new Ed25519Verify(clusterPublicKey);
    }

    /** @throws UnreadableRecordException unless the cluster signed exactly these bytes */
    public PodDelivery verify(byte[] record) {
        return Trailer.verify(PodDelivery.class, record, DeliverySigner.SIGNATURE_BYTES, (covered, signature) -> {
            try {
                verifier.verify(signature, covered);
                return true;
            } catch (GeneralSecurityException e) {
                return false;
            }
        });
    }
}
