package dev.stark.events.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.server.harness.SharedKafka;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeConfigsOptions;
import org.apache.kafka.clients.admin.DescribeConfigsResult;
import org.apache.kafka.clients.admin.ForwardingAdmin;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A real broker, seen through a client that changes what it reports of a topic. */
class TopicSettingsIT {
    /** Redpanda's source lists these as accepted and unused. */
    private static final List<String> NOT_IN_REDPANDA = List.of(
            "min.insync.replicas",
            "flush.messages",
            "unclean.leader.election.enable",
            "file.delete.delay.ms",
            "max.compaction.lag.ms");

    private KafkaAccess kafka;

    @BeforeEach
    void pickTopics() throws IOException {
        kafka = SharedKafka.get().newCluster(1);
    }

    @Test
    void apacheKafkaGivesNoWarning() {
        assertThat(startTwice(reported -> {})).isEmpty();
    }

    @Test
    void settingsThatAreNotReportedAreNamedInWarnings() {
        assertThat(startTwice(reported -> NOT_IN_REDPANDA.forEach(reported::remove)))
                .satisfiesExactly(
                        warning -> assertThat(warning).contains("file.delete.delay.ms", "forgetAfter", ".keys"),
                        warning -> assertThat(warning).contains("max.compaction.lag.ms", "forgetAfter"),
                        warning -> assertThat(warning).contains("min.insync.replicas", "data can be lost"));
        assertThat(startTwice(Map::clear)).anyMatch(warning -> warning.contains("retention.ms; data can be lost"));
    }

    @Test
    void redpandaIsDurableUnlessALoneReplicaCachesWrites() {
        Consumer<Map<String, String>> redpanda = reported -> NOT_IN_REDPANDA.forEach(reported::remove);
        assertThat(startTwice(redpanda.andThen(reported -> reported.put("write.caching", "false"))))
                .noneMatch(warning -> warning.contains("data can be lost"));
        assertThatThrownBy(() -> startTwice(redpanda.andThen(reported -> reported.put("write.caching", "true"))))
                .hasMessageContaining("write.caching=true, which would lose data");
    }

    @Test
    void aSettingThatIsAcceptedAndIgnoredIsNoticedAtTheFirstStart() {
        assertThatThrownBy(() -> startTwice(reported -> reported.put("flush.messages", "1000")))
                .hasMessageContaining("flush.messages=1000, which would lose data");
        kafka = kafka.allowingLateForgetting(true);
        assertThat(startTwice(reported -> reported.put("max.compaction.lag.ms", Long.toString(Long.MAX_VALUE))))
                .singleElement()
                .asString()
                .contains("ignores max.compaction.lag.ms=900000", "longer than forgetAfter");
    }

    /** Returns the warnings of the second start. */
    private List<String> startTwice(Consumer<Map<String, String>> change) {
        List<Topic> some = List.of(Topic.EVENTS, Topic.KEYS, Topic.INBOX);
        try (ChangedReports admin = new ChangedReports(kafka, change)) {
            new TopicAdmin(kafka, admin).create(some);
            TopicAdmin second = new TopicAdmin(kafka, admin);
            some.forEach(second::check);
            some.forEach(second::applyWindow);
            return second.settings.warnings();
        }
    }

    private static final class ChangedReports extends ForwardingAdmin {
        private final Consumer<Map<String, String>> change;

        ChangedReports(KafkaAccess kafka, Consumer<Map<String, String>> change) {
            super(kafka.common());
            this.change = change;
        }

        @Override
        public DescribeConfigsResult describeConfigs(
                Collection<ConfigResource> topics, DescribeConfigsOptions options) {
            Map<ConfigResource, KafkaFuture<Config>> answers =
                    new HashMap<>(super.describeConfigs(topics, options).values());
            answers.replaceAll((topic, answer) -> answer.thenApply(this::changed));
            return new DescribeConfigsResult(answers) {};
        }

        private Config changed(Config config) {
            Map<String, String> values = new HashMap<>();
            config.entries().forEach(entry -> values.put(entry.name(), entry.value()));
            change.accept(values);
            return new Config(values.entrySet().stream()
                    .map(entry -> new ConfigEntry(entry.getKey(), entry.getValue()))
                    .toList());
        }
    }
}
