package dev.stark.events.kafka;

import dev.stark.events.concurrent.Monitors;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.MockConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetCommitCallback;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.WakeupException;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.serialization.Serializer;

/**
 * Topics of one partition each, in memory, for tests that need no broker. A record is committed as soon as it is sent. There
 * are no groups, no compaction and no admin client, so tests of those need a real broker.
 */
public final class InMemoryKafka implements KafkaAccess.Clients {
    private final Map<TopicPartition, List<ConsumerRecord<String, byte[]>>> topics = new HashMap<>();
    private final KafkaAccess access =
            new KafkaAccess(Map.of(), "stark", 1, 1, Duration.ofHours(1), false, false, Map.of(), this);
    private boolean down;

    public KafkaAccess access() {
        return access;
    }

    /** While it is down, every send fails. */
    public synchronized void setDown(boolean down) {
        this.down = down;
    }

    public void append(Topic topic, String key, byte[] value) {
        append(new ProducerRecord<>(access.name(topic), key, value));
    }

    public synchronized RecordMetadata append(ProducerRecord<String, byte[]> record) {
        TopicPartition partition = new TopicPartition(record.topic(), 0);
        int offset = log(partition).size();
        long now = System.currentTimeMillis();
        int size = record.value() == null ? 0 : record.value().length;
        log(partition)
                .add(new ConsumerRecord<>(
                        record.topic(),
                        0,
                        offset,
                        now,
                        TimestampType.CREATE_TIME,
                        0,
                        size,
                        record.key(),
                        record.value(),
                        new RecordHeaders(record.headers().toArray()),
                        Optional.empty()));
        notifyAll();
        return new RecordMetadata(partition, offset, 0, now, 0, size);
    }

    public synchronized List<ConsumerRecord<String, byte[]>> records(Topic topic) {
        return List.copyOf(log(access.partitionsOf(topic).get(0)));
    }

    /** Every record's value, a character a byte, for searching. */
    public synchronized String textOfAll() {
        return topics.values().stream()
                .flatMap(List::stream)
                .filter(record -> record.value() != null)
                .map(record -> new String(record.value(), StandardCharsets.ISO_8859_1))
                .collect(Collectors.joining("\n"));
    }

    @Override
    public Producer<String, byte[]> producer(Map<String, Object> config, Serializer<byte[]> values) {
        return new MockProducer<>() {
            @Override
            public synchronized Future<RecordMetadata> send(ProducerRecord<String, byte[]> record, Callback callback) {
                Exception failure = isDown() ? new KafkaException("Kafka is down") : null;
                RecordMetadata written = failure == null ? append(record) : null;
                if (callback != null) {
                    callback.onCompletion(written, failure);
                }
                return failure == null
                        ? CompletableFuture.completedFuture(written)
                        : CompletableFuture.failedFuture(failure);
            }
        };
    }

    @Override
    public Consumer<String, byte[]> consumer(Map<String, Object> config) {
        return new Reader();
    }

    private synchronized boolean isDown() {
        return down;
    }

    private synchronized List<ConsumerRecord<String, byte[]>> log(TopicPartition partition) {
        return topics.computeIfAbsent(partition, any -> new ArrayList<>());
    }

    /** Kafka's mock has its records pushed in and never waits. This one reads the topics, and waits as a real one does. */
    @SuppressWarnings(
            "UnsynchronizedOverridesSynchronized") // It waits on the topics' lock, and so must not hold its own.
    private final class Reader extends MockConsumer<String, byte[]> {
        private final Map<TopicPartition, Long> positions = new HashMap<>();
        private boolean wokenUp;

        Reader() {
            super("earliest");
        }

        @Override
        public void assign(Collection<TopicPartition> partitions) {
            super.assign(partitions);
            positions.keySet().retainAll(partitions);
        }

        @Override
        public void seek(TopicPartition partition, long offset) {
            positions.put(partition, offset);
        }

        @Override
        public void seekToBeginning(Collection<TopicPartition> partitions) {
            partitions.forEach(positions::remove);
        }

        @Override
        public long position(TopicPartition partition) {
            return positions.getOrDefault(partition, 0L);
        }

        @Override
        public OptionalLong currentLag(TopicPartition partition) {
            return OptionalLong.of(endOf(partition) - position(partition));
        }

        @Override
        public Map<TopicPartition, Long> endOffsets(Collection<TopicPartition> partitions) {
            return partitions.stream().collect(Collectors.toMap(partition -> partition, this::endOf));
        }

        @Override
        public ConsumerRecords<String, byte[]> poll(Duration timeout) {
            Set<TopicPartition> wanted = new HashSet<>(assignment());
            wanted.removeAll(paused());
            Map<TopicPartition, List<ConsumerRecord<String, byte[]>>> found = new HashMap<>();
            synchronized (InMemoryKafka.this) {
                Monitors.await(
                        InMemoryKafka.this, () -> wokenUp || wanted.stream().anyMatch(this::hasMore), timeout);
                if (Thread.currentThread().isInterrupted()) {
                    throw new InterruptException("the poll was interrupted");
                }
                if (wokenUp) {
                    wokenUp = false;
                    throw new WakeupException();
                }
                for (TopicPartition partition : wanted) {
                    if (hasMore(partition)) {
                        found.put(partition, List.copyOf(log(partition).subList((int) position(partition), (int)
                                endOf(partition))));
                        seek(partition, endOf(partition));
                    }
                }
            }
            return new ConsumerRecords<>(found, Map.of());
        }

        @Override
        public void commitAsync(Map<TopicPartition, OffsetAndMetadata> offsets, OffsetCommitCallback callback) {}

        @Override
        public void wakeup() {
            synchronized (InMemoryKafka.this) {
                wokenUp = true;
                InMemoryKafka.this.notifyAll();
            }
        }

        @Override
        public void close(CloseOptions options) {}

        private boolean hasMore(TopicPartition partition) {
            return position(partition) < endOf(partition);
        }

        private long endOf(TopicPartition partition) {
            synchronized (InMemoryKafka.this) {
                return log(partition).size();
            }
        }
    }
}
