package dev.stark.api.inbox;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Reads again the records of a backlog that was too large to keep in memory. It belongs to the reader's thread. */
final class BacklogRereader implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(1);

    private final KafkaAccess kafka;
    private final InboxIntake intake;
    /** Most servers never need one. */
    private @Nullable Consumer<String, byte[]> consumer;

    BacklogRereader(KafkaAccess kafka, InboxIntake intake) {
        this.kafka = kafka;
        this.intake = intake;
    }

    /** One fetch, if the queue has run dry. */
    void refill(CallerQueue queue) {
        queue.wanted().ifPresent(place -> {
            Consumer<String, byte[]> reader = consumer();
            reader.assign(List.of(place.partition()));
            reader.seek(place.partition(), place.offset());
            ConsumerRecords<String, byte[]> records;
            try {
                records = reader.poll(PATIENCE);
            } catch (OffsetOutOfRangeException e) {
                queue.giveUpBefore(place.partition(), firstOffset(reader, place));
                return;
            }
            for (ConsumerRecord<String, byte[]> record : records) {
                if (!queue.refill(record, intake)) {
                    return;
                }
            }
        });
    }

    @Override
    public void close() {
        if (consumer != null) {
            consumer.close(CloseOptions.timeout(Duration.ZERO));
        }
    }

    /** Of those that Kafka's retention has left. If it is not past the place, the topic was cut back, and all are gone. */
    private static long firstOffset(Consumer<String, byte[]> reader, CallerQueue.Place place) {
        try {
            long first = reader.beginningOffsets(List.of(place.partition()), PATIENCE)
                    .getOrDefault(place.partition(), 0L);
            return first > place.offset() ? first : Long.MAX_VALUE;
        } catch (TimeoutException e) {
            return place.offset();
        }
    }

    private Consumer<String, byte[]> consumer() {
        if (consumer == null) {
            consumer = kafka.consumer(Map.of(
                    ConsumerConfig.MAX_PARTITION_FETCH_BYTES_CONFIG,
                    Topic.MAX_RECORD_BYTES,
                    ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                    "none",
                    ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG,
                    10));
        }
        return consumer;
    }
}
