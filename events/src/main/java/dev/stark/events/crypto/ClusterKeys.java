package dev.stark.events.crypto;

import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.log.ClusterRecord;
import dev.stark.schemas.secret.WrappedKey;
import java.util.UUID;

/** The long-lived keys of a cluster, unwrapped. */
public record ClusterKeys(
        UUID clusterId, SecretCipher secrets, Chain chain, CommandKey commands, DeliverySigner deliveries) {
    public static ClusterRecord generate(MasterKey master, int partitions) {
        UUID id = UUID.randomUUID();
        return new ClusterRecord(
                id,
                partitions,
                wrapNew(master, id + "/chain"),
                wrapNew(master, id + "/command"),
                wrapNew(master, id + "/signing"));
    }

    /** @throws UnreadableRecordException if the master key is not this cluster's */
    public static ClusterKeys unwrap(ClusterRecord cluster, MasterKey master) {
        UUID id = cluster.getId();
        try (Plaintext seed = master.unwrap(cluster.getSigningKey(), id + "/signing")) {
            return new ClusterKeys(
                    id,
                    new SecretCipher(master),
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
