package dev.stark.events.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.events.lifecycle.StartupException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.LoggerFactory;

/** Creates, checks and adjusts the product's topics. Every failure is a {@link StartupException}. */
public final class TopicAdmin {
    static final Duration PATIENCE = Duration.ofSeconds(20);

    private final KafkaAccess kafka;
    private final Admin admin;
    final TopicSettings settings;

    TopicAdmin(KafkaAccess kafka, Admin admin) {
        this.kafka = kafka;
        this.admin = admin;
        this.settings = new TopicSettings(kafka, admin, this);
    }

    public static <T> T with(KafkaAccess kafka, Function<TopicAdmin, T> action) {
        Admin admin = null;
        try {
            admin = kafka.admin();
            TopicAdmin topics = new TopicAdmin(kafka, admin);
            T result = action.apply(topics);
            topics.settings.warnings().forEach(LoggerFactory.getLogger(TopicAdmin.class)::warn);
            return result;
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

    /** If Kafka refuses a setting that one of them needs, none is created. */
    public void create(List<Topic> topics) {
        createAll(topics.stream().map(settings::negotiate).toList());
        topics.forEach(this::check);
        topics.forEach(this::applyWindow);
    }

    public void create(String name, int partitions, Map<String, String> essential) {
        createAll(List.of(settings.newTopic(
                name,
                partitions,
                TopicSettings.plus(essential, settings.acceptedDurability(name, partitions, essential)))));
    }

    /** Returns once they are gone. */
    public void delete(List<String> names) {
        await(admin.deleteTopics(names).all());
        long end = System.nanoTime() + PATIENCE.toNanos();
        while (!Collections.disjoint(names(), names) && end - System.nanoTime() > 0) {
            LockSupport.parkNanos(Duration.ofMillis(100).toNanos());
        }
    }

    public boolean hasMembers(String group) {
        try {
            return !await(requireNonNull(admin.describeConsumerGroups(List.of(group))
                            .describedGroups()
                            .get(group)))
                    .members()
                    .isEmpty();
        } catch (StartupException e) {
            if (e.getCause() instanceof org.apache.kafka.common.errors.GroupIdNotFoundException) {
                return false;
            }
            throw e;
        }
    }

    public void allow(List<org.apache.kafka.common.acl.AclBinding> rules) {
        await(admin.createAcls(rules).all());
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
        List<TopicPartitionInfo> partitions = awaitKnown(() -> requireNonNull(
                        admin.describeTopics(List.of(name)).topicNameValues().get(name)))
                .partitions();
        if (partitions.size() != kafka.partitionCount(topic)) {
            throw new StartupException(
                    "topic %s has %d partitions where %d are configured; the count cannot change once a cluster exists"
                            .formatted(name, partitions.size(), kafka.partitionCount(topic)));
        }
        settings.check(topic, partitions.get(0).replicas().size());
    }

    /** Brings the topic in line with the window for forgetting, if that has changed. */
    void applyWindow(Topic topic) {
        settings.applyWindow(topic);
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
    <T> T awaitKnown(Supplier<Future<T>> question) {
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
