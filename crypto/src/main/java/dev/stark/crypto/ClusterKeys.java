package dev.stark.crypto;

import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.secret.WrappedKey;
import java.util.List;
import java.util.UUID;

/** The long-lived keys of a cluster, unwrapped. */
public record ClusterKeys(
        UUID clusterId,
        long epoch,
        MasterKeys masters,
        SecretCipher secrets,
        Chain chain,
        CommandKey commands,
        DeliverySigner deliveries) {
    public static ClusterRecord generate(MasterKey master, int partitions) {
        UUID id = UUID.randomUUID();
        return new ClusterRecord(
                id,
                partitions,
                0,
                0L,
                wrapNew(master, id + "/chain"),
                wrapNew(master, id + "/command"),
                wrapNew(master, id + "/signing"),
                null,
                List.of());
    }

    /** @throws UnreadableRecordException if the master key is not this cluster's */
    public static ClusterKeys unwrap(ClusterRecord cluster, MasterKey master) {
        UUID id = cluster.getId();
        MasterKeys masters = new MasterKeys(cluster, master);
        try (Plaintext seed = master.unwrap(cluster.getSigningKey(), id + "/signing")) {
            return new ClusterKeys(
                    id,
                    cluster.getEpoch(),
                    masters,
                    new SecretCipher(masters),
                    new Chain(master.unwrap(cluster.getChainKey(), id + "/chain")),
                    new CommandKey(master.unwrap(cluster.getCommandKey(), id + "/command")),
                    new DeliverySigner(seed));
        }
    }

    private static WrappedKey wrapNew(MasterKey master, String name) {
        try (Plaintext key = AesGcm.newKey()) {
            return master.wrap(key, name);
        }
    }
}
