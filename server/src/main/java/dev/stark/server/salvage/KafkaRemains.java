package dev.stark.server.salvage;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.kafka.TopicAdmin;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApiException;

/** The topics of a Kafka that runs. Checksums are mostly ignored, so that one bad byte costs one record and not its batch. */
public final class KafkaRemains implements Remains {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final Duration POLL = Duration.ofMillis(100);
    private static final int POLLS_UNTIL_STUCK = 150;

    /** Markers and aborted transactions leave gaps between the offsets of events. A wider one may be a damaged offset. */
    private static final int WIDEST_USUAL_GAP = 64;

    private final KafkaAccess kafka;

    public KafkaRemains(KafkaAccess kafka) {
        this.kafka = kafka;
    }

    /** A transaction whose marker is lost holds up readers of committed records for good, so what follows it is read too. */
    @Override
    public List<String> read(Topic topic, Sink sink) {
        List<String> damage = new ArrayList<>();
        for (TopicPartition partition : partitionsOf(topic)) {
            // Not all of the cluster's record proves itself, so there a bad checksum puts it in doubt.
            boolean checksums = topic == Topic.CLUSTER;
            Pass committed = new Pass(topic, partition, IsolationLevel.READ_COMMITTED, checksums, sink, damage);
            long stable = committed.readFrom(0);
            new Pass(topic, partition, IsolationLevel.READ_UNCOMMITTED, false, sink, damage)
                    .readFrom(checksums && !damage.isEmpty() ? 0 : stable);
        }
        return damage.stream().distinct().toList();
    }

    /** Those that the topic has, whatever is configured. */
    private List<TopicPartition> partitionsOf(Topic topic) {
        if (!TopicAdmin.with(kafka, TopicAdmin::names).contains(kafka.name(topic))) {
            return List.of();
        }
        try (Consumer<String, byte[]> consumer = kafka.consumer()) {
            return consumer.partitionsFor(kafka.name(topic), PATIENCE).stream()
                    .map(PartitionInfo::partition)
                    .sorted()
                    .map(number -> new TopicPartition(kafka.name(topic), number))
                    .toList();
        }
    }

    /** One reading of a partition, which steps over damage in strides that double. */
    private final class Pass {
        private final Topic topic;
        private final TopicPartition partition;
        private final IsolationLevel level;
        private final boolean checksums;
        private final Sink sink;
        private final List<String> damage;

        Pass(
                Topic topic,
                TopicPartition partition,
                IsolationLevel level,
                boolean checksums,
                Sink sink,
                List<String> damage) {
            this.topic = topic;
            this.partition = partition;
            this.level = level;
            this.checksums = checksums;
            this.sink = sink;
            this.damage = damage;
        }

        /** Returns where it ended. */
        long readFrom(long from) {
            try (Consumer<String, byte[]> consumer = kafka.consumer(Map.of(
                    ConsumerConfig.CHECK_CRCS_CONFIG,
                    checksums,
                    ConsumerConfig.ISOLATION_LEVEL_CONFIG,
                    level.toString()))) {
                consumer.assign(List.of(partition));
                consumer.seek(partition, from);
                long end = endOf(consumer);
                long stride = 1;
                for (long position = from; position < end; position = consumer.position(partition, PATIENCE)) {
                    OptionalLong stuckAt = readOn(consumer, position, end);
                    if (stuckAt.isEmpty()) {
                        stride = 1;
                    } else {
                        stride = stuckAt.getAsLong() > position ? 1 : stride;
                        consumer.seek(partition, Math.min(end, stuckAt.getAsLong() + stride));
                        stride *= 2;
                    }
                }
                return end;
            }
        }

        /**
         * Reads one poll's records, and returns the offset to step over, if any. No checksum covers a batch's offset, and a
         * consumer skips all that lies below one that was changed to a higher one.
         */
        private OptionalLong readOn(Consumer<String, byte[]> consumer, long position, long end) {
            Optional<ConsumerRecords<String, byte[]>> records = poll(consumer, position);
            if (records.isEmpty()) {
                return damagedAt(position);
            }
            long next = position;
            for (ConsumerRecord<String, byte[]> record : records.get()) {
                sink.accept(
                        requireNonNullElse(record.key(), ""), record.value(), level == IsolationLevel.READ_COMMITTED);
                if (record.offset() >= end && record.offset() >= endOf(consumer)) {
                    return damagedAt(next);
                }
                if (topic == Topic.EVENTS && record.offset() - next > WIDEST_USUAL_GAP) {
                    return OptionalLong.of(next);
                }
                next = record.offset() + 1;
            }
            // The offset of a marker shows only in the position.
            long reached = consumer.position(partition, PATIENCE);
            if (reached > end && reached > endOf(consumer)) {
                return damagedAt(next);
            }
            return topic == Topic.EVENTS && reached - next > WIDEST_USUAL_GAP
                    ? OptionalLong.of(next)
                    : OptionalLong.empty();
        }

        /** Empty if damage keeps the consumer from advancing. A Kafka that is out of reach ends the reading with its exception. */
        private Optional<ConsumerRecords<String, byte[]>> poll(Consumer<String, byte[]> consumer, long position) {
            for (int polls = 1; polls <= POLLS_UNTIL_STUCK; polls++) {
                try {
                    ConsumerRecords<String, byte[]> records = consumer.poll(POLL);
                    if (!records.isEmpty() || consumer.position(partition, PATIENCE) != position) {
                        return Optional.of(records);
                    }
                } catch (KafkaException | IllegalStateException e) {
                    if (e instanceof ApiException && BrokenLogException.in(e).isEmpty()) {
                        throw e;
                    }
                    return Optional.empty();
                }
                if (polls % 50 == 0) {
                    consumer.endOffsets(List.of(partition), Duration.ofSeconds(2));
                }
            }
            return Optional.empty();
        }

        private OptionalLong damagedAt(long offset) {
            damage.add("%s cannot be read at offset %d".formatted(partition, offset));
            return OptionalLong.of(offset);
        }

        private long endOf(Consumer<String, byte[]> consumer) {
            return requireNonNull(
                    consumer.endOffsets(List.of(partition), PATIENCE).get(partition));
        }
    }
}
