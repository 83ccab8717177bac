package dev.stark.events.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Utils;

/**
 * How to reach one cluster's topics, and clients with the settings that the product depends on.
 *
 * @param properties the operator's client properties
 * @param prefix starts the name of every topic, group and transaction, so clusters can share a Kafka
 * @param forgetAfter how soon a destroyed key must be off the brokers' disks
 * @param shared whether other servers may be on this cluster, as they cannot be on an embedded broker
 * @param allowsLateForgetting whether to run on a Kafka that will not keep to {@code forgetAfter}
 * @param registryIds from our schema ids to those of an external registry
 * @param clients makes the producers and consumers
 */
public record KafkaAccess(
        Map<String, String> properties,
        String prefix,
        int partitions,
        int replicationFactor,
        Duration forgetAfter,
        boolean shared,
        boolean allowsLateForgetting,
        Map<Integer, Integer> registryIds,
        Clients clients) {
    /** Makes clients from their finished settings. Tests have one that needs no broker. */
    public interface Clients {
        Clients KAFKA = new Clients() {
            @Override
            public Producer<String, byte[]> producer(Map<String, Object> config, Serializer<byte[]> values) {
                return new KafkaProducer<>(config, new StringSerializer(), values);
            }

            @Override
            public Consumer<String, byte[]> consumer(Map<String, Object> config) {
                return new KafkaConsumer<>(config, new StringDeserializer(), RecordBytes.reader());
            }
        };

        Producer<String, byte[]> producer(Map<String, Object> config, Serializer<byte[]> values);

        Consumer<String, byte[]> consumer(Map<String, Object> config);
    }

    /** A lone record leaves at once, and those that come while it is synced share the next sync. */
    static final Map<String, Object> BATCHING = Map.of(
            ProducerConfig.LINGER_MS_CONFIG, 0,
            ProducerConfig.MAX_IN_FLIGHT_REQUESTS_PER_CONNECTION, 1,
            ProducerConfig.BATCH_SIZE_CONFIG, 256 * 1024);

    /**
     * A broker that hangs still accepts connections. By Kafka's defaults each client waits 30 s for it, and picks it again
     * from its old metadata; a Streams leader that does so while it assigns is dropped from its group, again and again.
     */
    private static final Map<String, Object> IMPATIENCE = Map.of(
            AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG, 5000,
            AdminClientConfig.METADATA_MAX_AGE_CONFIG, 5000,
            AdminClientConfig.SOCKET_CONNECTION_SETUP_TIMEOUT_MS_CONFIG, 3000,
            AdminClientConfig.SOCKET_CONNECTION_SETUP_TIMEOUT_MAX_MS_CONFIG, 10_000);

    public KafkaAccess {
        properties = Map.copyOf(properties);
        registryIds = Map.copyOf(registryIds);
    }

    public KafkaAccess(
            Map<String, String> properties,
            String prefix,
            int partitions,
            int replicationFactor,
            Duration forgetAfter) {
        this(properties, prefix, partitions, replicationFactor, forgetAfter, false, false, Map.of(), Clients.KAFKA);
    }

    public KafkaAccess asShared(Map<Integer, Integer> ids) {
        return new KafkaAccess(
                properties,
                prefix,
                partitions,
                replicationFactor,
                forgetAfter,
                true,
                allowsLateForgetting,
                ids,
                clients);
    }

    public KafkaAccess allowingLateForgetting(boolean allowed) {
        return new KafkaAccess(
                properties, prefix, partitions, replicationFactor, forgetAfter, shared, allowed, registryIds, clients);
    }

    public Serializer<byte[]> valueWriter() {
        return RecordBytes.writer(registryIds);
    }

    public String name(Topic topic) {
        return prefix + "." + topic.name().toLowerCase(Locale.ROOT);
    }

    public int partitionCount(Topic topic) {
        return topic.isPartitioned() ? partitions : 1;
    }

    public List<TopicPartition> partitionsOf(Topic... topics) {
        return Arrays.stream(topics)
                .flatMap(topic ->
                        IntStream.range(0, partitionCount(topic)).mapToObj(i -> new TopicPartition(name(topic), i)))
                .toList();
    }

    /** Kafka's default placement of a key, applied to a stream's name, for records that must lie beside its events. */
    public static int partitionOf(String stream, int partitions) {
        return Utils.toPositive(Utils.murmur2(stream.getBytes(UTF_8))) % partitions;
    }

    /** What makes an acknowledged write last: a second copy where there can be one, else the disk. */
    public Map<String, String> durability() {
        return replicationFactor >= 3
                ? Map.of(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG, "2")
                : Map.of(TopicConfig.FLUSH_MESSAGES_INTERVAL_CONFIG, "1");
    }

    public Admin admin() {
        return Admin.create(common());
    }

    public Producer<String, byte[]> producer(Duration giveUpAfter) {
        Map<String, Object> config = common();
        BATCHING.forEach(config::putIfAbsent);
        config.put(ProducerConfig.ACKS_CONFIG, "all");
        config.put(ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG, true);
        config.put(ProducerConfig.MAX_REQUEST_SIZE_CONFIG, Topic.MAX_RECORD_BYTES);
        config.put(ProducerConfig.MAX_BLOCK_MS_CONFIG, giveUpAfter.toMillis() / 4);
        config.put(
                ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG,
                Math.min(requestTimeoutMillis(), (int) giveUpAfter.toMillis() / 2));
        config.put(ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG, (int) giveUpAfter.toMillis());
        return clients.producer(config, valueWriter());
    }

    /** A reader of committed records that belongs to no group. */
    public Consumer<String, byte[]> consumer() {
        return consumer(Map.of());
    }

    /** @param own wins over every other setting */
    public Consumer<String, byte[]> consumer(Map<String, Object> own) {
        Map<String, Object> config = common();
        config.remove(ConsumerConfig.GROUP_ID_CONFIG);
        config.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
        config.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        config.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
        config.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        config.putAll(own);
        return clients.consumer(config);
    }

    /** Like {@link #consumer}, for one that stays at the end. On an embedded broker it asks less often; a new record ends the wait. */
    public Consumer<String, byte[]> tailingConsumer(Map<String, Object> own) {
        Map<String, Object> config = new HashMap<>(own);
        if (!shared) {
            config.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 4000);
        }
        return consumer(config);
    }

    /** Where the partitions end for a reader of committed records, or with what open transactions have written. */
    public Map<TopicPartition, Long> ends(List<TopicPartition> partitions, IsolationLevel level, Duration patience) {
        try (Consumer<String, byte[]> consumer =
                consumer(Map.of(ConsumerConfig.ISOLATION_LEVEL_CONFIG, level.toString()))) {
            return consumer.endOffsets(partitions, patience);
        }
    }

    int requestTimeoutMillis() {
        return Integer.parseInt(String.valueOf(common().get(AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG))
                .strip());
    }

    Map<String, Object> common() {
        Map<String, Object> config = new HashMap<>(properties);
        IMPATIENCE.forEach(config::putIfAbsent);
        config.putIfAbsent(AdminClientConfig.ENABLE_METRICS_PUSH_CONFIG, false);
        config.putIfAbsent(AdminClientConfig.METRIC_REPORTER_CLASSES_CONFIG, "");
        return config;
    }

    /** Leaves out the properties, which can hold passwords. */
    @Override
    public String toString() {
        return "Kafka at " + properties.get(AdminClientConfig.BOOTSTRAP_SERVERS_CONFIG);
    }
}
