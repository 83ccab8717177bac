package dev.stark.projector.audit;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;

/** The events topic, with its partitions merged by time. */
public final class KafkaEvents implements EventSource {
    private static final Duration POLL = Duration.ofMillis(100);
    private static final Duration STALL = Duration.ofSeconds(30);

    private final KafkaAccess kafka;
    private final Map<TopicPartition, Long> ends;
    private final Runnable beat;

    /** @param beat runs after each poll, and may throw to end the reading */
    public KafkaEvents(KafkaAccess kafka, Runnable beat) {
        this(kafka, beat, Topic.EVENTS);
    }

    /** Other topics are read only to see that they can be. */
    KafkaEvents(KafkaAccess kafka, Runnable beat, Topic... topics) {
        this.kafka = kafka;
        this.beat = beat;
        this.ends = kafka.ends(kafka.partitionsOf(topics), IsolationLevel.READ_COMMITTED, STALL);
    }

    @Override
    public void read(java.util.function.Consumer<Raw> each) {
        read(each, false);
    }

    @Override
    public void follow(java.util.function.Consumer<Raw> each) {
        read(each, true);
    }

    private void read(java.util.function.Consumer<Raw> each, boolean follow) {
        try (Consumer<String, byte[]> consumer = kafka.consumer()) {
            consumer.assign(ends.keySet());
            consumer.seekToBeginning(ends.keySet());
            merge(consumer, each);
            ends.forEach(consumer::seek);
            consumer.resume(ends.keySet());
            while (follow) {
                consumer.poll(POLL).forEach(record -> each.accept(raw(record)));
                beat.run();
            }
        }
    }

    /** Only a partition whose buffer is empty is fetched, so at most one poll of each is in memory. */
    private void merge(Consumer<String, byte[]> consumer, java.util.function.Consumer<Raw> each) {
        Map<TopicPartition, Queue<ConsumerRecord<String, byte[]>>> buffers = new HashMap<>();
        ends.keySet().forEach(partition -> buffers.put(partition, new ArrayDeque<>()));
        int emptyPolls = 0;
        while (true) {
            List<TopicPartition> hungry = buffers.entrySet().stream()
                    .filter(buffer ->
                            buffer.getValue().isEmpty() && consumer.position(buffer.getKey()) < endOf(buffer.getKey()))
                    .map(Map.Entry::getKey)
                    .toList();
            if (hungry.isEmpty()) {
                Optional<Queue<ConsumerRecord<String, byte[]>>> earliest = buffers.values().stream()
                        .filter(buffer -> !buffer.isEmpty())
                        .min(Comparator.comparingLong(buffer -> buffer.element().timestamp()));
                if (earliest.isEmpty()) {
                    return;
                }
                each.accept(raw(earliest.get().remove()));
                continue;
            }
            consumer.pause(ends.keySet());
            consumer.resume(hungry);
            beat.run();

            ConsumerRecords<String, byte[]> records = consumer.poll(POLL);
            buffers.forEach((partition, buffer) -> records.records(partition).stream()
                    .filter(record -> record.offset() < endOf(partition))
                    .forEach(buffer::add));
            emptyPolls = records.isEmpty() && records.nextOffsets().isEmpty() ? emptyPolls + 1 : 0;
            judgeStall(emptyPolls, consumer, hungry);
        }
    }

    /** A broker that says where a partition ends, and still hands out nothing, has met a length on its disk that makes no sense. */
    private static void judgeStall(int emptyPolls, Consumer<String, byte[]> consumer, List<TopicPartition> hungry) {
        if (emptyPolls == STALL.dividedBy(POLL) / 2) {
            consumer.endOffsets(hungry, STALL.dividedBy(2));
        } else if (emptyPolls == STALL.dividedBy(POLL)) {
            consumer.endOffsets(hungry, Duration.ofSeconds(1));
            throw new BrokenLogException("Kafka answers, but cannot read %s from offset %d on"
                    .formatted(hungry.get(0), consumer.position(hungry.get(0))));
        }
    }

    private long endOf(TopicPartition partition) {
        return requireNonNull(ends.get(partition));
    }

    private static Raw raw(ConsumerRecord<String, byte[]> record) {
        return new Raw(
                requireNonNullElse(record.key(), ""),
                record.value(),
                "offset " + record.offset() + " of partition " + record.partition());
    }
}
