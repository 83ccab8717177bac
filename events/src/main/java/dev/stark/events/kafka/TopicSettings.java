package dev.stark.events.kafka;

import static java.util.Objects.requireNonNull;
import static org.apache.kafka.common.config.TopicConfig.CLEANUP_POLICY_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.FLUSH_MESSAGES_INTERVAL_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.MAX_MESSAGE_BYTES_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG;
import static org.apache.kafka.common.config.TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG;

import dev.stark.events.lifecycle.StartupException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidRequestException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.jspecify.annotations.Nullable;

/**
 * Gets the topics' settings from a Kafka that may refuse some (managed ones do), accept and ignore them, or not report them
 * (Redpanda). So a setting counts only once the broker reports it. A value that would lose data stops the start, one that
 * delays forgetting does so unless the operator allows it, and what cannot be checked becomes a warning.
 */
final class TopicSettings {
    /** Redpanda's own setting. Unless it is "true", a majority of the replicas syncs a write before it is acknowledged. */
    private static final String WRITE_CACHING = "write.caching";

    private final KafkaAccess kafka;
    private final Admin admin;
    private final TopicAdmin topics;

    /** Each warning, with the topics that it is about. */
    private final Map<String, Set<String>> warnings = new TreeMap<>();

    TopicSettings(KafkaAccess kafka, Admin admin, TopicAdmin topics) {
        this.kafka = kafka;
        this.admin = admin;
        this.topics = topics;
    }

    List<String> warnings() {
        return warnings.entrySet().stream()
                .map(warning -> kafka + " " + warning.getKey() + " (" + String.join(", ", warning.getValue()) + ")")
                .toList();
    }

    /** The topic with those of its settings that this Kafka accepts. Nothing is created. */
    NewTopic negotiate(Topic topic) {
        Map<String, String> essential = new HashMap<>(topic.required());
        essential.put(MAX_MESSAGE_BYTES_CONFIG, Integer.toString(Topic.MAX_RECORD_BYTES));
        Map<String, String> wanted = topic.settings(kafka.forgetAfter());
        String name = kafka.name(topic);
        int partitions = kafka.partitionCount(topic);
        if (refusal(newTopic(name, partitions, plus(wanted, kafka.durability())))
                .isEmpty()) {
            return newTopic(name, partitions, plus(wanted, kafka.durability()));
        }
        Map<String, String> accepted = plus(essential, acceptedDurability(name, partitions, essential));
        Map<String, String> refusals = new HashMap<>();
        new TreeMap<>(wanted).forEach((setting, value) -> {
            if (!accepted.containsKey(setting)) {
                refusal(newTopic(name, partitions, plus(accepted, Map.of(setting, value))))
                        .ifPresentOrElse(why -> refusals.put(setting, why), () -> accepted.put(setting, value));
            }
        });
        NewTopic result = newTopic(name, partitions, accepted);
        for (Map.Entry<String, String> setting : new TreeMap<>(topic.forgetting(kafka.forgetAfter())).entrySet()) {
            String refusal = refusals.get(setting.getKey());
            if (refusal != null && isLate(defaultOf(result, setting.getKey()), setting.getValue())) {
                forgetsLate(topic, setting, refusal);
            }
        }
        return result;
    }

    /**
     * {@link KafkaAccess#durability}, or nothing if this Kafka refuses it. The brokers' defaults then apply, and {@link #check}
     * holds those to the same standard.
     */
    Map<String, String> acceptedDurability(String name, int partitions, Map<String, String> essential) {
        if (refusal(newTopic(name, partitions, plus(essential, kafka.durability())))
                .isEmpty()) {
            return kafka.durability();
        }
        refusal(newTopic(name, partitions, essential)).ifPresent(why -> {
            throw new StartupException("%s refuses topic %s with %d replicas and %s, which it cannot do without: %s"
                    .formatted(kafka, name, kafka.replicationFactor(), new TreeMap<>(essential), why));
        });
        return Map.of();
    }

    /** For a compacted topic that Kafka Streams will create. */
    Map<String, String> changelog(String name) {
        Map<String, String> size = Map.of(MAX_MESSAGE_BYTES_CONFIG, Integer.toString(Topic.MAX_RECORD_BYTES));
        return plus(
                size,
                acceptedDurability(name, kafka.partitions(), plus(size, Map.of(CLEANUP_POLICY_CONFIG, "compact"))));
    }

    NewTopic newTopic(String name, int partitions, Map<String, String> settings) {
        return new NewTopic(name, partitions, (short) kafka.replicationFactor()).configs(settings);
    }

    /** Refuses a topic that would lose data. */
    void check(Topic topic, int replicas) {
        Map<String, String> reported = reported(topic);
        topic.required().forEach((setting, value) -> require(topic, reported, setting, value::equals, value));
        require(
                topic,
                reported,
                MAX_MESSAGE_BYTES_CONFIG,
                bytes -> Long.parseLong(bytes) >= Topic.MAX_RECORD_BYTES,
                "at least " + Topic.MAX_RECORD_BYTES);
        if (reported.containsKey(WRITE_CACHING)) {
            // Replication by Raft has no in-sync replicas, and elects no leader that lacks an acknowledged write.
            require(
                    topic,
                    reported,
                    WRITE_CACHING,
                    caching -> !caching.equals("true") || replicas >= 3,
                    "false, or the topic must have three replicas");
        } else {
            if (replicas > 1) {
                require(topic, reported, UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG, "false"::equals, "false");
            }
            if (!"1".equals(reported.get(FLUSH_MESSAGES_INTERVAL_CONFIG))) {
                checkCopies(topic, reported);
            }
        }
        topic.precautions().forEach((setting, value) -> {
            if (!value.equals(reported.get(setting))) {
                warn(topic, "does not apply %s=%s, so let only trusted programs write".formatted(setting, value));
            }
        });
    }

    /** Brings the topic in line with the window for forgetting, one setting at a time, as each may be refused. */
    void applyWindow(Topic topic) {
        Map<String, String> before = reported(topic);
        for (Map.Entry<String, String> wanted : new TreeMap<>(topic.forgetting(kafka.forgetAfter())).entrySet()) {
            String value = before.get(wanted.getKey());
            if (wanted.getValue().equals(value)) {
                continue;
            }
            AlterConfigOp change =
                    new AlterConfigOp(new ConfigEntry(wanted.getKey(), wanted.getValue()), AlterConfigOp.OpType.SET);
            Optional<String> refusal = refusal(admin.incrementalAlterConfigs(Map.of(resource(topic), List.of(change)))
                    .all());
            if (refusal.isPresent()) {
                if (isLate(value, wanted.getValue())) {
                    forgetsLate(topic, wanted, refusal.get());
                }
            } else if (value == null) {
                warn(topic, "does not report " + wanted.getKey() + ", so forgetAfter cannot be checked");
            } else if (isLate(value, wanted.getValue()) && staysLate(topic, wanted)) {
                forgetsLate(topic, wanted, null);
            }
        }
    }

    private void checkCopies(Topic topic, Map<String, String> reported) {
        String copies = reported.get(MIN_IN_SYNC_REPLICAS_CONFIG);
        if (copies != null && Integer.parseInt(copies) < 2 && reported.containsKey(FLUSH_MESSAGES_INTERVAL_CONFIG)) {
            require(
                    topic,
                    reported,
                    FLUSH_MESSAGES_INTERVAL_CONFIG,
                    "1"::equals,
                    "1, or min.insync.replicas at least 2");
        }
        require(topic, reported, MIN_IN_SYNC_REPLICAS_CONFIG, count -> Integer.parseInt(count) >= 2, "at least 2");
    }

    private void require(
            Topic topic, Map<String, String> reported, String setting, Predicate<String> fit, String wanted) {
        String value = reported.get(setting);
        if (value == null) {
            warn(topic, "does not report %s; data can be lost unless it is in effect %s".formatted(setting, wanted));
        } else if (!fit.test(value)) {
            throw new StartupException("topic %s has %s=%s, which would lose data; it must be %s"
                    .formatted(kafka.name(topic), setting, value, wanted));
        }
    }

    /** A change reaches the brokers one by one. The wait is long only where its end stops the start. */
    private boolean staysLate(Topic topic, Map.Entry<String, String> wanted) {
        long end = System.nanoTime()
                + (kafka.allowsLateForgetting() ? Duration.ofSeconds(1) : TopicAdmin.PATIENCE).toNanos();
        while (isLate(reported(topic).get(wanted.getKey()), wanted.getValue())) {
            if (end - System.nanoTime() < 0) {
                return true;
            }
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
        return false;
    }

    /** Every setting of the window is in milliseconds, where less is sooner and -1 is never. */
    private static boolean isLate(@Nullable String value, String wanted) {
        return value == null || Long.parseLong(value) < 0 || Long.parseLong(value) > Long.parseLong(wanted);
    }

    /** @param refusal null if the setting was accepted and had no effect */
    private void forgetsLate(Topic topic, Map.Entry<String, String> setting, @Nullable String refusal) {
        String fault = (refusal == null ? "ignores " : "refuses ") + setting;
        String effect = ", so a destroyed key can stay on its disks for longer than forgetAfter";
        if (!kafka.allowsLateForgetting()) {
            throw new StartupException(
                    "%s %s for topic %s%s%s; raise forgetAfter if it takes a larger value, or else set kafka.allowLateForgetting to true"
                            .formatted(
                                    kafka,
                                    fault,
                                    kafka.name(topic),
                                    refusal == null ? "" : " (" + refusal + ")",
                                    effect));
        }
        warn(topic, fault + effect);
    }

    private void warn(Topic topic, String warning) {
        warnings.computeIfAbsent(warning, any -> new TreeSet<>()).add(kafka.name(topic));
    }

    /** What the topic would have, if the broker tells. */
    private @Nullable String defaultOf(NewTopic topic, String setting) {
        try {
            ConfigEntry entry = topics.await(
                            admin.createTopics(List.of(topic), dryRun()).config(topic.name()))
                    .get(setting);
            return entry == null ? null : entry.value();
        } catch (StartupException e) {
            return null;
        }
    }

    /** Whether the topic exists, and whether this server may create it, is for the real creation to find out. */
    private Optional<String> refusal(NewTopic topic) {
        try {
            return refusal(admin.createTopics(List.of(topic), dryRun()).all());
        } catch (StartupException e) {
            if (e.getCause() instanceof TopicExistsException || e.getCause() instanceof AuthorizationException) {
                return Optional.empty();
            }
            throw e;
        }
    }

    private Optional<String> refusal(Future<Void> request) {
        try {
            topics.await(request);
            return Optional.empty();
        } catch (StartupException e) {
            Throwable cause = e.getCause();
            // By class, since the subclasses of these are other faults, such as too few brokers.
            if (cause != null
                    && Set.of(
                                    PolicyViolationException.class,
                                    InvalidConfigurationException.class,
                                    InvalidRequestException.class)
                            .contains(cause.getClass())) {
                return Optional.of(String.valueOf(cause.getMessage()));
            }
            throw e;
        }
    }

    private Map<String, String> reported(Topic topic) {
        Map<String, String> values = new HashMap<>();
        topics
                .awaitKnown(() -> requireNonNull(
                        admin.describeConfigs(List.of(resource(topic))).values().get(resource(topic))))
                .entries()
                .stream()
                .filter(entry -> entry.value() != null)
                .forEach(entry -> values.put(entry.name(), entry.value()));
        return values;
    }

    private ConfigResource resource(Topic topic) {
        return new ConfigResource(ConfigResource.Type.TOPIC, kafka.name(topic));
    }

    private static CreateTopicsOptions dryRun() {
        return new CreateTopicsOptions().validateOnly(true);
    }

    static Map<String, String> plus(Map<String, String> settings, Map<String, String> more) {
        Map<String, String> all = new HashMap<>(settings);
        all.putAll(more);
        return all;
    }
}
