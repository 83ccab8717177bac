package dev.stark.crypto;

import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.payload.RunPod;
import java.util.UUID;

/** A node's side of a delivery: check the signature and the address, then open the payload. */
public final class DeliveryOpener {
    private final UUID nodeId;
    private final NodeKey key;
    private final DeliveryVerifier verifier;

    public DeliveryOpener(UUID nodeId, NodeKey key, byte[] clusterPublicKey) {
        this.nodeId = nodeId;
        this.key = key;
        this.verifier = new DeliveryVerifier(clusterPublicKey);
    }

    /** @see DeliveryVerifier#learn */
    public void learn(byte[] signedSchema) {
        verifier.learn(signedSchema);
    }

    /** @throws UnreadableRecordException if it is forged, or addressed to another node */
    public PodDelivery accept(byte[] record) {
        PodDelivery delivery = verifier.verify(record);
        if (!delivery.getNodeId().equals(nodeId)) {
            throw new UnreadableRecordException("it is addressed to another node");
        }
        return delivery;
    }

    /** @throws UnreadableRecordException unless it was sealed for this node, pod and revision */
    public OpenedPayload open(PodDelivery delivery, RunPod run) {
        String context = DeliverySigner.context(nodeId, delivery.getPodId(), delivery.getRevision());
        try (Plaintext encoded = key.open(Wire.bytesOf(run.getSealed()), context)) {
            return new OpenedPayload(Wire.decode(PodSecretPayload.class, encoded.reveal()));
        }
    }
}
