package dev.stark.events.kafka;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.config.TopicConfig;

/** The product's topics, each with the settings that it depends on. */
public enum Topic {
    /** The cluster's identity and long-lived keys. */
    CLUSTER(Retention.COMPACTED),
    COMMANDS(Retention.BRIEF),
    OUTCOMES(Retention.BRIEF),
    EVENTS(Retention.FOREVER),
    KEYS(Retention.COMPACTED),
    PAYLOADS(Retention.COMPACTED),
    /** The only one that other programs write to. */
    INBOX(Retention.BRIEF),
    RESULTS(Retention.BRIEF),
    SCHEMAS(Retention.COMPACTED),
    PRESENCE(Retention.BRIEF);

    /** A pod's 4 MiB of values, with their names, its spec and the envelope. */
    public static final int MAX_RECORD_BYTES = 6 * 1024 * 1024;

    /** On an event: the name of its body's record. */
    public static final String TYPE_HEADER = "stark-type";

    /** On a record that starts with an external registry's schema id: the four bytes of our own. */
    static final String SCHEMA_HEADER = "stark-schema";

    private final Retention retention;

    Topic(Retention retention) {
        this.retention = retention;
    }

    /** What a new topic is given. */
    Map<String, String> settings(Duration forgetAfter) {
        Map<String, String> settings = new HashMap<>(required());
        settings.putAll(forgetting(forgetAfter));
        settings.put(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(MAX_RECORD_BYTES));
        settings.put(TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG, "false");
        settings.putAll(precautions());
        return settings;
    }

    /** Another program's clock must not hold retention up, nor its compression hide a record's size. */
    Map<String, String> precautions() {
        return this == INBOX
                ? Map.of(
                        TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG,
                        "LogAppendTime",
                        TopicConfig.COMPRESSION_TYPE_CONFIG,
                        "uncompressed")
                : Map.of();
    }

    /** True if it cannot be made again. Every other topic holds only what passes, or what follows from these. */
    public boolean isIrreplaceable() {
        return this == CLUSTER || this == EVENTS || this == KEYS;
    }

    boolean isPartitioned() {
        return this != CLUSTER && this != SCHEMAS && this != PRESENCE;
    }

    /**
     * What makes a dropped record leave the disk within the window. A quarter of it passes until the segment is closed, and
     * up to an eighth until the {@link CompactionTicker} makes that happen or a quarter until retention ends; a tenth until the file
     * is deleted. The rest is for the broker's cleaner.
     */
    Map<String, String> forgetting(Duration window) {
        String quarter = Long.toString(window.toMillis() / 4);
        String tenth = Long.toString(Math.min(60_000, window.toMillis() / 10));
        return retention == Retention.FOREVER
                ? Map.of()
                : Map.of(
                        TopicConfig.SEGMENT_MS_CONFIG,
                        quarter,
                        TopicConfig.FILE_DELETE_DELAY_MS_CONFIG,
                        tenth,
                        retention == Retention.BRIEF
                                ? TopicConfig.RETENTION_MS_CONFIG
                                : TopicConfig.MAX_COMPACTION_LAG_MS_CONFIG,
                        quarter);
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
