package dev.stark.server.harness;

import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.AlterConfigPolicy;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Runs in a broker, and makes it a stand-in for a managed Kafka. The start of a topic's name says for which. */
public final class ManagedKafkaPolicy implements CreateTopicPolicy, AlterConfigPolicy {
    /** Takes only the settings that MSK Serverless documents as editable. */
    public static final String FEW_SETTINGS = "few";

    /** Like Confluent Cloud, it has minimums and fixes the compression. */
    public static final String MINIMUMS = "minimums";

    public static final String NO_ENDLESS_RETENTION = "capped";
    public static final long SIX_HOURS = 21_600_000;

    private static final Set<String> EDITABLE = Set.of(
            "cleanup.policy",
            "compression.type",
            "max.message.bytes",
            "message.timestamp.type",
            "retention.bytes",
            "retention.ms");

    @Override
    public void validate(CreateTopicPolicy.RequestMetadata request) {
        validate(request.topic(), request.configs());
    }

    @Override
    public void validate(AlterConfigPolicy.RequestMetadata request) {
        validate(request.resource().name(), request.configs());
    }

    @Override
    public void configure(Map<String, ?> configs) {}

    @Override
    public void close() {}

    private static void validate(String topic, Map<String, String> settings) {
        settings.forEach((name, value) -> {
            if ((topic.startsWith(FEW_SETTINGS) && !EDITABLE.contains(name))
                    || (topic.startsWith(MINIMUMS) && name.equals("compression.type"))) {
                throw new PolicyViolationException(name + " cannot be set");
            }
            if (topic.startsWith(MINIMUMS)
                    && name.matches("segment\\.ms|max\\.compaction\\.lag\\.ms")
                    && Long.parseLong(value) < SIX_HOURS) {
                throw new PolicyViolationException(name + " must be at least " + SIX_HOURS);
            }
            if (topic.startsWith(NO_ENDLESS_RETENTION) && name.equals("retention.ms") && value.equals("-1")) {
                throw new PolicyViolationException("retention is limited");
            }
        });
    }
}
