package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.events.kafka.CompactionTicker;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.server.broker.EmbeddedBroker;
import dev.stark.server.harness.Records;
import dev.stark.server.harness.Tools;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The embedded broker after a run with the clock a year fast. The records are dated by a clock that the test offsets. */
@Tag("slow")
class FastClockIT {
    private static final Duration WINDOW = Duration.ofSeconds(4);

    @TempDir
    Path directory;

    @Test
    void whatWasWrittenAYearAheadIsStillForgottenAndTheRestIsKept() throws Exception {
        Clock fast = Clock.offset(Clock.systemUTC(), Duration.ofDays(365));
        try (EmbeddedBroker broker = EmbeddedBroker.start(directory, WINDOW, 0, "guest")) {
            KafkaAccess kafka = access(broker);
            try (Admin admin = kafka.admin()) {
                admin.createTopics(List.of(
                                topic(kafka, Topic.KEYS, "compact"),
                                topic(kafka, Topic.PAYLOADS, "compact"),
                                topic(kafka, Topic.CLUSTER, "compact"),
                                topic(kafka, Topic.COMMANDS, "delete")))
                        .all()
                        .get();
            }
            produce(kafka, Topic.KEYS, fast, "kept", "KEPT-KEY");
            produce(kafka, Topic.KEYS, fast, "doomed", "DOOMED-KEY");
            produce(kafka, Topic.COMMANDS, fast, "default", "DOOMED-COMMAND");
        }
        assertThat(filesWith("DOOMED-")).isEqualTo(2);

        try (EmbeddedBroker broker = EmbeddedBroker.start(directory, WINDOW, 0, "guest");
                Lifetime lifetime = new Lifetime()) {
            CompactionTicker ticker = new CompactionTicker(access(broker));
            lifetime.<AutoCloseable>own(ticker::stop);
            ticker.start();
            produce(access(broker), Topic.KEYS, Clock.systemUTC(), "doomed", null);

            Tools.eventually().atMost(Duration.ofSeconds(30)).until(() -> filesWith("DOOMED-") == 0);
            assertThat(Records.of(access(broker), Topic.KEYS))
                    .filteredOn(record -> record.value() != null)
                    .extracting(record -> new String(record.value(), UTF_8))
                    .containsExactly("KEPT-KEY");
        }
    }

    private long filesWith(String text) {
        return Tools.contents(directory).values().stream()
                .filter(file -> file.contains(text))
                .count();
    }

    private static KafkaAccess access(EmbeddedBroker broker) {
        return new KafkaAccess(broker.clientProperties(), "stark", 1, 1, WINDOW);
    }

    /** A broker that shares the fast clock takes such dates. This one has to be told to. */
    private static NewTopic topic(KafkaAccess kafka, Topic topic, String policy) {
        Map<String, String> settings = new HashMap<>(Map.of(
                "cleanup.policy",
                policy,
                "segment.ms",
                "1000",
                "file.delete.delay.ms",
                "400",
                "message.timestamp.after.max.ms",
                Long.toString(Long.MAX_VALUE)));
        settings.put(policy.equals("compact") ? "max.compaction.lag.ms" : "retention.ms", "1000");
        return new NewTopic(kafka.name(topic), 1, (short) 1).configs(settings);
    }

    private static void produce(KafkaAccess kafka, Topic topic, Clock clock, String key, @Nullable String value)
            throws Exception {
        try (Producer<String, byte[]> producer = kafka.producer(Duration.ofSeconds(60))) {
            producer.send(new ProducerRecord<>(
                            kafka.name(topic), 0, clock.millis(), key, value == null ? null : value.getBytes(UTF_8)))
                    .get();
        }
    }
}
