package dev.stark.events.kafka;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.config.TopicConfig;

/** The product's topics, each with the settings that it depends on. */
public enum Topic {
    /** The cluster's identity and long-lived keys. Always one partition. */
    CLUSTER(Retention.COMPACTED),
    COMMANDS(Retention.BRIEF),
    RESULTS(Retention.BRIEF),
    EVENTS(Retention.FOREVER),
    KEYS(Retention.COMPACTED),
    PAYLOADS(Retention.COMPACTED);

    /** A pod's 4 MiB of values, with their names and the envelope. */
    public static final int MAX_RECORD_BYTES = 6 * 1024 * 1024;

    /** On an event: the name of its body's record. */
    public static final String TYPE_HEADER = "stark-type";

    private final Retention retention;

    Topic(Retention retention) {
        this.retention = retention;
    }

    /** What a new topic is given. */
    Map<String, String> settings() {
        Map<String, String> settings = new HashMap<>(required());
        settings.put(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(MAX_RECORD_BYTES));
        settings.put(TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG, "false");
        if (retention == Retention.BRIEF) {
            settings.put(
                    TopicConfig.RETENTION_MS_CONFIG,
                    Long.toString(Duration.ofMinutes(15).toMillis()));
        }
        if (retention != Retention.FOREVER) {
            // Kafka deletes and compacts only closed segments.
            settings.put(
                    TopicConfig.SEGMENT_MS_CONFIG,
                    Long.toString(Duration.ofMinutes(15).toMillis()));
        }
        return settings;
    }

    /** What an existing topic must have, or data would be lost. */
    Map<String, String> required() {
        return switch (retention) {
            case COMPACTED -> Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, "compact");
            case BRIEF -> Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, "delete");
            case FOREVER ->
                Map.of(
                        TopicConfig.CLEANUP_POLICY_CONFIG,
                        "delete",
                        TopicConfig.RETENTION_MS_CONFIG,
                        "-1",
                        TopicConfig.RETENTION_BYTES_CONFIG,
                        "-1");
        };
    }

    private enum Retention {
        BRIEF,
        COMPACTED,
        FOREVER
    }
}
