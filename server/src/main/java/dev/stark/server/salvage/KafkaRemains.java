package dev.stark.server.salvage;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** The topics of a Kafka that runs. Checksums are not looked at, so that one bad byte costs one record and not its batch. */
public final class KafkaRemains implements Remains {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final Duration POLL = Duration.ofMillis(100);
    private static final int POLLS_UNTIL_STUCK = 150;

    private final KafkaAccess kafka;

    public KafkaRemains(KafkaAccess kafka) {
        this.kafka = kafka;
    }

    /** A transaction whose marker is lost holds up readers of committed records for good, so what follows it is read too. */
    @Override
    public List<String> read(Topic topic, Sink sink) {
        List<String> damage = new ArrayList<>();
        if (TopicAdmin.with(kafka, TopicAdmin::names).contains(kafka.name(topic))) {
            for (TopicPartition partition : kafka.partitionsOf(topic)) {
                long stable = read(partition, 0, IsolationLevel.READ_COMMITTED, sink, damage);
                read(partition, stable, IsolationLevel.READ_UNCOMMITTED, sink, damage);
            }
        }
        return damage;
    }

    /** Returns where it ended. */
    private long read(TopicPartition partition, long from, IsolationLevel level, Sink sink, List<String> damage) {
        List<TopicPartition> only = List.of(partition);
        try (Consumer<String, byte[]> consumer = kafka.consumer(Map.of(
                ConsumerConfig.CHECK_CRCS_CONFIG, false, ConsumerConfig.ISOLATION_LEVEL_CONFIG, level.toString()))) {
            consumer.assign(only);
            consumer.seek(partition, from);
            long end = requireNonNull(consumer.endOffsets(only, PATIENCE).get(partition));
            long step = 1;
            for (long position = from; position < end; position = consumer.position(partition, PATIENCE)) {
                if (advances(consumer, partition, position, sink, level == IsolationLevel.READ_COMMITTED)) {
                    step = 1;
                } else {
                    damage.add("%s cannot be read at offset %d".formatted(partition, position));
                    consumer.seek(partition, Math.min(end, position + step));
                    step *= 2;
                }
            }
            return end;
        }
    }

    /** Only damage is stepped over. A Kafka that is out of reach ends the reading with its exception. */
    private static boolean advances(
            Consumer<String, byte[]> consumer, TopicPartition partition, long position, Sink sink, boolean committed) {
        for (int polls = 1; polls <= POLLS_UNTIL_STUCK; polls++) {
            ConsumerRecords<String, byte[]> records;
            try {
                records = consumer.poll(POLL);
            } catch (org.apache.kafka.common.errors.ApiException e) {
                throw e;
            } catch (KafkaException | IllegalStateException e) {
                return false;
            }
            records.forEach(record -> sink.accept(requireNonNullElse(record.key(), ""), record.value(), committed));
            if (consumer.position(partition, PATIENCE) != position) {
                return true;
            }
            if (polls % 50 == 0) {
                consumer.endOffsets(List.of(partition), Duration.ofSeconds(2));
            }
        }
        return false;
    }
}
