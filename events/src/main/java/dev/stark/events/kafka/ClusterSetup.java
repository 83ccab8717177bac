package dev.stark.events.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.crypto.MasterKey;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.ClusterRecord;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.TopicExistsException;

/** Creates a cluster's topics and keys, or checks the ones that exist. A refusal comes before any write. */
public final class ClusterSetup {
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private final KafkaAccess kafka;
    private final Admin admin;

    private ClusterSetup(KafkaAccess kafka, Admin admin) {
        this.kafka = kafka;
        this.admin = admin;
    }

    /** @throws StartupException if Kafka is out of reach, a topic is unfit, or the master key is another cluster's */
    public static ClusterKeys open(KafkaAccess kafka, MasterKey master) {
        return with(kafka, setup -> setup.open(master));
    }

    public static int countBrokers(KafkaAccess kafka) {
        return with(
                kafka,
                setup -> setup.await(setup.admin.describeCluster().nodes()).size());
    }

    private static <T> T with(KafkaAccess kafka, Function<ClusterSetup, T> action) {
        Admin admin = null;
        try {
            admin = kafka.admin();
            return action.apply(new ClusterSetup(kafka, admin));
        } catch (KafkaException e) {
            throw unusable(kafka, e);
        } finally {
            if (admin != null) {
                admin.close(Duration.ZERO);
            }
        }
    }

    private ClusterKeys open(MasterKey master) {
        Set<String> names = await(admin.listTopics().names());
        List<Topic> existing = Arrays.stream(Topic.values())
                .filter(topic -> names.contains(kafka.name(topic)))
                .toList();
        List<Topic> missing = Arrays.stream(Topic.values())
                .filter(topic -> !existing.contains(topic))
                .toList();
        check(existing);
        Optional<ClusterRecord> known = existing.contains(Topic.CLUSTER) ? firstRecord() : Optional.empty();
        if (known.isPresent()) {
            ClusterKeys keys = unwrap(known.get(), master);
            if (!missing.isEmpty()) {
                throw new StartupException("topic %s is missing from a cluster that had it; restore it before starting"
                        .formatted(kafka.name(missing.get(0))));
            }
            return keys;
        }
        if (existing.contains(Topic.EVENTS)
                && holdsEvents()
                && (missing.contains(Topic.CLUSTER) || firstRecord().isEmpty())) {
            throw new StartupException("topic %s holds events but %s holds no keys for them; restore it before starting"
                    .formatted(kafka.name(Topic.EVENTS), kafka.name(Topic.CLUSTER)));
        }
        create(missing);
        ClusterRecord proposal = ClusterKeys.generate(master, kafka.partitions());
        try (Producer<String, byte[]> producer = kafka.producer(PATIENCE)) {
            await(producer.send(new ProducerRecord<>(
                    kafka.name(Topic.CLUSTER), proposal.getId().toString(), Wire.encode(proposal))));
        }
        // Servers that start together each propose keys. All then take the first.
        return unwrap(firstRecord().orElseThrow(), master);
    }

    private ClusterKeys unwrap(ClusterRecord cluster, MasterKey master) {
        if (cluster.getPartitions() != kafka.partitions()) {
            throw new StartupException(
                    "this cluster was made with %d partitions and cannot run with %d, as its streams would be split"
                            .formatted(cluster.getPartitions(), kafka.partitions()));
        }
        try {
            return ClusterKeys.unwrap(cluster, master);
        } catch (UnreadableRecordException e) {
            throw new StartupException("STARK_MASTER_KEY is not the key that this cluster was made with", e);
        }
    }

    private void check(List<Topic> topics) {
        Map<String, TopicDescription> descriptions = await(
                admin.describeTopics(topics.stream().map(kafka::name).toList()).allTopicNames());
        Map<ConfigResource, Config> configs =
                await(admin.describeConfigs(topics.stream().map(this::resource).toList())
                        .all());
        for (Topic topic : topics) {
            String name = kafka.name(topic);
            int partitions = requireNonNull(descriptions.get(name)).partitions().size();
            if (partitions != kafka.partitionCount(topic)) {
                throw new StartupException(
                        "topic %s has %d partitions where %d are configured; the count cannot change once a cluster exists"
                                .formatted(name, partitions, kafka.partitionCount(topic)));
            }
            Config config = requireNonNull(configs.get(resource(topic)));
            topic.required().forEach((setting, value) -> require(name, config, setting, value::equals, value));
            require(
                    name,
                    config,
                    TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
                    bytes -> Long.parseLong(bytes) >= Topic.MAX_RECORD_BYTES,
                    "at least " + Topic.MAX_RECORD_BYTES);
            if (Integer.parseInt(
                            config.get(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG).value())
                    < 2) {
                require(
                        name,
                        config,
                        TopicConfig.FLUSH_MESSAGES_INTERVAL_CONFIG,
                        "1"::equals,
                        "1, or min.insync.replicas at least 2");
            }
        }
    }

    private static void require(String topic, Config config, String setting, Predicate<String> fit, String wanted) {
        String value = config.get(setting).value();
        if (!fit.test(value)) {
            throw new StartupException("topic %s has %s=%s, which would lose data; it must be %s"
                    .formatted(topic, setting, value, wanted));
        }
    }

    private void create(List<Topic> topics) {
        List<NewTopic> wanted = topics.stream()
                .map(topic -> {
                    Map<String, String> settings = new HashMap<>(topic.settings());
                    settings.putAll(kafka.durability());
                    return new NewTopic(
                                    kafka.name(topic), kafka.partitionCount(topic), (short) kafka.replicationFactor())
                            .configs(settings);
                })
                .toList();
        for (KafkaFuture<Void> created : admin.createTopics(wanted).values().values()) {
            try {
                await(created);
            } catch (StartupException e) {
                if (!(e.getCause() instanceof TopicExistsException)) {
                    throw e;
                }
            }
        }
    }

    private Optional<ClusterRecord> firstRecord() {
        try (Consumer<String, byte[]> consumer = kafka.consumer()) {
            List<TopicPartition> only = kafka.partitionsOf(Topic.CLUSTER);
            consumer.assign(only);
            long end = requireNonNull(consumer.endOffsets(only, PATIENCE).get(only.get(0)));
            while (consumer.position(only.get(0), PATIENCE) < end) {
                for (ConsumerRecord<String, byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                    return Optional.of(
                            Wire.decode(ClusterRecord.class, requireNonNullElse(record.value(), new byte[0])));
                }
            }
            return Optional.empty();
        } catch (UnreadableRecordException e) {
            throw new StartupException(
                    "the first record of topic " + kafka.name(Topic.CLUSTER) + " is unreadable: " + e.getMessage(), e);
        }
    }

    private boolean holdsEvents() {
        try (Consumer<String, byte[]> consumer = kafka.consumer()) {
            return consumer.endOffsets(kafka.partitionsOf(Topic.EVENTS), PATIENCE).values().stream()
                    .anyMatch(end -> end > 0);
        }
    }

    private ConfigResource resource(Topic topic) {
        return new ConfigResource(ConfigResource.Type.TOPIC, kafka.name(topic));
    }

    private <T> T await(Future<T> future) {
        try {
            return future.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
        } catch (TimeoutException e) {
            throw new StartupException(
                    "%s did not answer within %d s; check the address and security.protocol"
                            .formatted(kafka, PATIENCE.toSeconds()),
                    e);
        } catch (ExecutionException e) {
            throw unusable(kafka, requireNonNullElse(e.getCause(), e));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StartupException("the start was interrupted", e);
        }
    }

    private static StartupException unusable(KafkaAccess kafka, Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        // The JAAS parser quotes what it cannot parse, which may be the password.
        boolean jaas = Arrays.stream(root.getStackTrace())
                .anyMatch(frame -> frame.getClassName().endsWith("JaasConfig"));
        return jaas
                ? new StartupException("the Kafka property sasl.jaas.config is malformed")
                : new StartupException(kafka + " cannot be used: " + root.getMessage(), failure);
    }
}
