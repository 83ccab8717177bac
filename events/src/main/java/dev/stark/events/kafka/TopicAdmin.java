package dev.stark.events.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Creates, checks and adjusts the product's topics. Every failure is a {@link StartupException}. */
public final class TopicAdmin {
    static final Duration PATIENCE = Duration.ofSeconds(20);

    private final KafkaAccess kafka;
    private final Admin admin;

    private TopicAdmin(KafkaAccess kafka, Admin admin) {
        this.kafka = kafka;
        this.admin = admin;
    }

    public static <T> T with(KafkaAccess kafka, Function<TopicAdmin, T> action) {
        Admin admin = null;
        try {
            admin = kafka.admin();
            return action.apply(new TopicAdmin(kafka, admin));
        } catch (KafkaException e) {
            throw unusable(kafka, e);
        } finally {
            if (admin != null) {
                admin.close(Duration.ZERO);
            }
        }
    }

    public int countBrokers() {
        return await(admin.describeCluster().nodes()).size();
    }

    public Set<String> names() {
        return await(admin.listTopics().names());
    }

    /** With what open transactions have written. */
    public long end(TopicPartition partition) {
        return awaitKnown(() -> admin.listOffsets(Map.of(partition, OffsetSpec.latest()))
                        .partitionResult(partition))
                .offset();
    }

    public void create(List<Topic> topics) {
        createAll(topics.stream()
                .map(topic ->
                        newTopic(kafka.name(topic), kafka.partitionCount(topic), topic.settings(kafka.forgetAfter())))
                .toList());
    }

    public void create(String name, int partitions, Map<String, String> settings) {
        createAll(List.of(newTopic(name, partitions, settings)));
    }

    public void allow(List<org.apache.kafka.common.acl.AclBinding> rules) {
        await(admin.createAcls(rules).all());
    }

    private NewTopic newTopic(String name, int partitions, Map<String, String> settings) {
        Map<String, String> all = new HashMap<>(settings);
        all.putAll(kafka.durability());
        return new NewTopic(name, partitions, (short) kafka.replicationFactor()).configs(all);
    }

    /** One that another server has just made is no error. */
    private void createAll(List<NewTopic> topics) {
        for (Future<Void> created : admin.createTopics(topics).values().values()) {
            try {
                await(created);
            } catch (StartupException e) {
                if (!(e.getCause() instanceof TopicExistsException)) {
                    throw e;
                }
            }
        }
    }

    /** Refuses a topic that would lose data. */
    void check(Topic topic) {
        String name = kafka.name(topic);
        int partitions = awaitKnown(() -> requireNonNull(
                        admin.describeTopics(List.of(name)).topicNameValues().get(name)))
                .partitions()
                .size();
        if (partitions != kafka.partitionCount(topic)) {
            throw new StartupException(
                    "topic %s has %d partitions where %d are configured; the count cannot change once a cluster exists"
                            .formatted(name, partitions, kafka.partitionCount(topic)));
        }
        Config config = configOf(topic);
        topic.required().forEach((setting, value) -> require(name, config, setting, value::equals, value));
        require(
                name,
                config,
                TopicConfig.MAX_MESSAGE_BYTES_CONFIG,
                bytes -> Long.parseLong(bytes) >= Topic.MAX_RECORD_BYTES,
                "at least " + Topic.MAX_RECORD_BYTES);
        if (Integer.parseInt(config.get(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG).value()) < 2) {
            require(
                    name,
                    config,
                    TopicConfig.FLUSH_MESSAGES_INTERVAL_CONFIG,
                    "1"::equals,
                    "1, or min.insync.replicas at least 2");
        }
    }

    /** Brings the topic in line with the window for forgetting, if that has changed. */
    void applyWindow(Topic topic) {
        Config config = configOf(topic);
        List<AlterConfigOp> changes = topic.forgetting(kafka.forgetAfter()).entrySet().stream()
                .filter(wanted ->
                        !wanted.getValue().equals(config.get(wanted.getKey()).value()))
                .map(wanted -> new AlterConfigOp(
                        new ConfigEntry(wanted.getKey(), wanted.getValue()), AlterConfigOp.OpType.SET))
                .toList();
        if (!changes.isEmpty()) {
            await(admin.incrementalAlterConfigs(Map.of(resource(topic), changes))
                    .all());
        }
    }

    public <T> T await(Future<T> future) {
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

    /** A topic that another server has just made reaches the brokers one by one. */
    private <T> T awaitKnown(Supplier<Future<T>> question) {
        long end = System.nanoTime() + PATIENCE.toNanos();
        while (true) {
            try {
                return await(question.get());
            } catch (StartupException e) {
                if (!(e.getCause() instanceof UnknownTopicOrPartitionException) || end - System.nanoTime() < 0) {
                    throw e;
                }
                LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
            }
        }
    }

    private Config configOf(Topic topic) {
        return awaitKnown(() -> requireNonNull(
                admin.describeConfigs(List.of(resource(topic))).values().get(resource(topic))));
    }

    private ConfigResource resource(Topic topic) {
        return new ConfigResource(ConfigResource.Type.TOPIC, kafka.name(topic));
    }

    private static void require(String topic, Config config, String setting, Predicate<String> fit, String wanted) {
        String value = config.get(setting).value();
        if (!fit.test(value)) {
            throw new StartupException("topic %s has %s=%s, which would lose data; it must be %s"
                    .formatted(topic, setting, value, wanted));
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
