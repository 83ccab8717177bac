package dev.stark.events.kafka;

import static java.util.Objects.requireNonNull;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.ClusterRecord;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** Creates a cluster's topics and keys, or checks the ones that exist. A refusal comes before any write. */
public final class ClusterSetup {
    private final KafkaAccess kafka;
    private final TopicAdmin topics;

    private ClusterSetup(KafkaAccess kafka, TopicAdmin topics) {
        this.kafka = kafka;
        this.topics = topics;
    }

    /**
     * @param masters the keys to try. A new cluster takes the first.
     * @throws StartupException if Kafka is out of reach, a topic is unfit, or no key is this cluster's
     */
    public static ClusterKeys open(KafkaAccess kafka, List<MasterKey> masters) {
        return TopicAdmin.with(kafka, topics -> new ClusterSetup(kafka, topics).open(masters));
    }

    /** A topic that exists while a recovery replaces the others, so that no server takes the empty Kafka for a new cluster's. */
    public static String recoveryMarker(KafkaAccess kafka) {
        return kafka.prefix() + ".decider-recovering";
    }

    /** @throws StartupException unless the cluster was made with the count that is configured */
    public static void requireSamePartitions(KafkaAccess kafka, ClusterRecord cluster) {
        if (cluster.getPartitions() != kafka.partitions()) {
            throw new StartupException(
                    "this cluster was made with %d partitions and cannot run with %d, as its streams would be split"
                            .formatted(cluster.getPartitions(), kafka.partitions()));
        }
    }

    private ClusterKeys open(List<MasterKey> masters) {
        Set<String> names = topics.names();
        List<Topic> existing = Arrays.stream(Topic.values())
                .filter(topic -> names.contains(kafka.name(topic)))
                .toList();
        List<Topic> missing = Arrays.stream(Topic.values())
                .filter(topic -> !existing.contains(topic))
                .toList();
        existing.forEach(topics::check);
        // In this order, because another server may be making the cluster now, and it writes its keys before any event.
        boolean hasEvents = existing.contains(Topic.EVENTS)
                && kafka.partitionsOf(Topic.EVENTS).stream().anyMatch(partition -> topics.end(partition) > 0);
        // A restore makes the decider's changelog first, and a new cluster only after its keys.
        boolean hasState = names.stream().anyMatch(name -> name.startsWith(kafka.prefix() + ".decider-"));
        Optional<ClusterRecord> known = existing.contains(Topic.CLUSTER) ? identity() : Optional.empty();
        if (known.isEmpty() && names.contains(recoveryMarker(kafka))) {
            throw new StartupException(
                    "this cluster is being recovered; if 'stark recover' was cut short, run it again where it ran");
        }
        if ((hasEvents || hasState) && known.isEmpty()) {
            throw new StartupException(
                    "Kafka holds data of a cluster but topic %s holds no keys for it; if a restore was cut short, delete its topics and restore again"
                            .formatted(kafka.name(Topic.CLUSTER)));
        }
        if (known.isEmpty()) {
            existing.forEach(topics::applyWindow);
            topics.create(missing);
            return unwrap(propose(ClusterKeys.generate(masters.get(0), kafka.partitions())), masters);
        }
        ClusterKeys keys = unwrap(known.get(), masters);
        Set<String> namesNow = missing.isEmpty() ? names : topics.names();
        missing.stream()
                .filter(Topic::isIrreplaceable)
                .map(kafka::name)
                .filter(name -> !namesNow.contains(name))
                .findFirst()
                .ifPresent(name -> {
                    throw new StartupException("topic " + name
                            + " is missing from a cluster that had it; put it back, or " + BrokenLogException.WAY_OUT);
                });
        topics.create(missing);
        existing.forEach(topics::applyWindow);
        return keys;
    }

    /** Servers that start together each propose keys. All then take the first, and the others are withdrawn. */
    private ClusterRecord propose(ClusterRecord proposal) {
        try (Producer<String, byte[]> producer = kafka.producer(TopicAdmin.PATIENCE)) {
            topics.await(producer.send(new ProducerRecord<>(
                    kafka.name(Topic.CLUSTER), proposal.getId().toString(), Wire.encode(proposal))));
            ClusterRecord winner = identity().orElseThrow();
            if (!winner.getId().equals(proposal.getId())) {
                topics.await(producer.send(new ProducerRecord<>(
                        kafka.name(Topic.CLUSTER), proposal.getId().toString(), null)));
            }
            return winner;
        }
    }

    private ClusterKeys unwrap(ClusterRecord cluster, List<MasterKey> masters) {
        requireSamePartitions(kafka, cluster);
        MasterKey master = masters.stream()
                .filter(key -> key.id().equals(cluster.getChainKey().getMasterKeyId()))
                .findFirst()
                .orElseThrow(() -> new StartupException("the master key is not this cluster's"
                        + (cluster.getGeneration() > 0 ? "; it has been rotated, so give the latest" : "")));
        try {
            return ClusterKeys.unwrap(cluster, master);
        } catch (UnreadableRecordException e) {
            throw new StartupException("the cluster's keys in topic " + kafka.name(Topic.CLUSTER) + " are damaged", e);
        }
    }

    /** Reads past a transaction that a crash left open, since it may hold a change of the master key. */
    private Optional<ClusterRecord> identity() {
        TopicPartition only = kafka.partitionsOf(Topic.CLUSTER).get(0);
        ClusterRecord best = null;
        try (Consumer<String, byte[]> consumer = kafka.consumer()) {
            consumer.assign(List.of(only));
            long end = Math.max(
                    requireNonNull(consumer.endOffsets(List.of(only), TopicAdmin.PATIENCE)
                            .get(only)),
                    topics.end(only));
            while (consumer.position(only, TopicAdmin.PATIENCE) < end) {
                for (ConsumerRecord<String, byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                    if (record.value() == null) {
                        continue;
                    }
                    ClusterRecord next = Wire.decode(ClusterRecord.class, record.value());
                    if (best == null || next.getGeneration() > best.getGeneration()) {
                        best = next;
                    }
                }
            }
            return Optional.ofNullable(best);
        } catch (UnreadableRecordException e) {
            throw new StartupException(
                    "a record of topic " + kafka.name(Topic.CLUSTER) + " is unreadable: " + e.getMessage(), e);
        }
    }
}
