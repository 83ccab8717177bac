package dev.stark.server.salvage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.projector.audit.KafkaEvents;
import dev.stark.server.harness.Brokers;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A byte of a batch's header, which no checksum covers, changes under a broker that runs. */
@Tag("slow")
class KafkaRemainsIT {
    private static final int RECORDS = 300;
    private static final int HIT = 100;
    private static User host;
    private static Brokers broker;

    @BeforeAll
    static void start() throws IOException {
        host = new User();
        broker = new Brokers(host, 1, Map.of());
    }

    @AfterAll
    static void stop() throws IOException {
        host.close();
    }

    @ParameterizedTest
    @CsvSource({"format, 16, 9", "length, 8, -128", "far-offset, 2, 1", "near-offset, 7, -6"})
    void whatFollowsTheDamageIsStillRead(String field, int index, byte value) throws Exception {
        KafkaAccess kafka =
                new KafkaAccess(Map.of("bootstrap.servers", broker.addresses()), field, 1, 1, Duration.ofHours(1));
        TopicAdmin.with(kafka, topics -> {
            topics.create(List.of(Topic.EVENTS));
            return true;
        });
        try (Producer<String, byte[]> producer = kafka.producer(Duration.ofSeconds(30))) {
            for (int i = 0; i < RECORDS; i++) {
                producer.send(new ProducerRecord<>(kafka.name(Topic.EVENTS), "%03d".formatted(i), new byte[1000]))
                        .get();
            }
        }
        Path segment = host.home.resolve("logs-0/" + field + ".events-0/00000000000000000000.log");
        try (FileChannel file = FileChannel.open(segment, StandardOpenOption.WRITE)) {
            file.write(ByteBuffer.wrap(new byte[] {value}), file.size() / RECORDS * HIT + index);
        }

        Set<Integer> found = new HashSet<>();
        new KafkaRemains(kafka).read(Topic.EVENTS, (key, record, committed) -> found.add(Integer.valueOf(key)));

        // The broker finds a batch from the index entry before it, and has one for every 4 KiB.
        assertThat(IntStream.range(0, RECORDS).filter(i -> !found.contains(i)))
                .allMatch(lost -> Math.abs(lost - HIT) < 10);
        if (!field.endsWith("offset")) {
            assertThatThrownBy(() -> new KafkaEvents(kafka, () -> {}).read(record -> {}))
                    .matches(failure -> BrokenLogException.in(failure).isPresent());
        }
    }
}
