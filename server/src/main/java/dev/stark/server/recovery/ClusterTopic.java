package dev.stark.server.recovery;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.server.salvage.Remains;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What is left of the cluster topic.
 *
 * @param keys from the record that counts, if one can be read
 * @param damage the places that could not be read, in words
 */
record ClusterTopic(Optional<ClusterKeys> keys, List<String> damage) {
    static final ClusterTopic EMPTY = new ClusterTopic(Optional.empty(), List.of());

    static ClusterTopic read(Remains log, List<MasterKey> masters) throws IOException {
        List<ClusterRecord> records = new ArrayList<>();
        List<String> damage = log.read(Topic.CLUSTER, (key, record, committed) -> {
            try {
                if (record == null) {
                    records.removeIf(withdrawn ->
                            committed && withdrawn.getId().toString().equals(key));
                } else {
                    ClusterRecord cluster = Wire.decode(ClusterRecord.class, record);
                    if (committed || unwrap(cluster, masters).isPresent()) {
                        records.add(cluster);
                    }
                }
            } catch (UnreadableRecordException e) {
                // A backup has the record too.
            }
        });
        Optional<ClusterRecord> best =
                records.stream().reduce((first, next) -> next.getGeneration() > first.getGeneration() ? next : first);
        if (best.isPresent() && masters.stream().noneMatch(master -> isUnder(best.get(), master))) {
            throw new StartupException("the master key is not this cluster's");
        }
        return new ClusterTopic(best.flatMap(cluster -> unwrap(cluster, masters)), damage);
    }

    private static Optional<ClusterKeys> unwrap(ClusterRecord cluster, List<MasterKey> masters) {
        try {
            return masters.stream()
                    .filter(master -> isUnder(cluster, master))
                    .findFirst()
                    .map(master -> ClusterKeys.unwrap(cluster, master));
        } catch (UnreadableRecordException e) {
            return Optional.empty();
        }
    }

    private static boolean isUnder(ClusterRecord cluster, MasterKey master) {
        return master.id().equals(cluster.getChainKey().getMasterKeyId());
    }
}
