package dev.stark.gateway;

import dev.stark.crypto.DeliveryVerifier;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiConsumer;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The latest delivery of each pod, still sealed. A large one is kept as its offset and read again when it is sent. */
final class DeliveryIndex implements Follower.Reader, AutoCloseable {
    /** A delivery follows from committed events alone, so even one whose transaction fails is true, and none is waited for. */
    static final Map<String, Object> UNCOMMITTED = Map.of(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_uncommitted");

    private static final Logger LOG = LoggerFactory.getLogger(DeliveryIndex.class);
    private static final int MAX_CACHED_BYTES = 16 * 1024;
    private static final Duration FETCH_PATIENCE = Duration.ofSeconds(5);

    private final DeliveryVerifier verifier;
    private final long epoch;
    private final BiConsumer<UUID, UUID> onChange;
    private final Consumer<String, byte[]> fetcher;

    /** By {@code NODE/POD}. */
    private final ConcurrentNavigableMap<String, Entry> entries = new ConcurrentSkipListMap<>();

    /** @param onChange is given the node and the pod */
    DeliveryIndex(KafkaAccess kafka, DeliveryVerifier verifier, long epoch, BiConsumer<UUID, UUID> onChange) {
        this.epoch = epoch;
        this.verifier = verifier;
        this.onChange = onChange;
        this.fetcher = kafka.consumer(UNCOMMITTED);
    }

    @Override
    public long startAt(TopicPartition partition, long end) {
        return 0;
    }

    @Override
    public void read(ConsumerRecords<String, byte[]> records) {
        for (ConsumerRecord<String, byte[]> record : records) {
            try {
                apply(record).ifPresent(entry -> onChange.accept(entry.nodeId(), entry.podId()));
            } catch (UnreadableRecordException e) {
                LOG.warn(
                        "Skipped the delivery at offset {} of partition {}: {}",
                        record.offset(),
                        record.partition(),
                        e.getMessage());
            }
        }
    }

    List<UUID> podsOf(UUID nodeId) {
        return entries.subMap(nodeId + "/", nodeId + "0").values().stream()
                .map(Entry::podId)
                .toList();
    }

    Optional<Entry> latest(UUID nodeId, UUID podId) {
        return Optional.ofNullable(entries.get(nodeId + "/" + podId));
    }

    /** If compaction has removed the record, a later one is on its way and this is empty. */
    Optional<byte[]> record(Entry entry) {
        return entry.cached().map(Wire::bytesOf).or(() -> fetch(entry));
    }

    @Override
    public synchronized void close() {
        fetcher.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    }

    private Optional<Entry> apply(ConsumerRecord<String, byte[]> record) {
        if (record.value() == null) {
            return Optional.ofNullable(record.key()).map(entries::remove);
        }
        PodDelivery delivery = verifier.verify(record.value());
        if (delivery.getEpoch() != epoch) {
            throw new UnreadableRecordException("it is from before a restore");
        }
        Optional<ByteBuffer> cached = Optional.of(record.value())
                .filter(bytes -> bytes.length <= MAX_CACHED_BYTES)
                .map(ByteBuffer::wrap);
        Entry entry = new Entry(
                delivery.getNodeId(),
                delivery.getPodId(),
                delivery.getNamespace(),
                delivery.getRevision(),
                delivery.getOrder() instanceof EndPod,
                new TopicPartition(record.topic(), record.partition()),
                record.offset(),
                cached);
        Entry kept = entries.merge(
                entry.nodeId() + "/" + entry.podId(),
                entry,
                (old, next) -> next.revision() >= old.revision() ? next : old);
        return Optional.of(kept).filter(entry::equals);
    }

    private synchronized Optional<byte[]> fetch(Entry entry) {
        fetcher.assign(List.of(entry.partition()));
        fetcher.seek(entry.partition(), entry.offset());
        for (ConsumerRecord<String, byte[]> record : fetcher.poll(FETCH_PATIENCE)) {
            return Optional.of(record)
                    .filter(found -> found.offset() == entry.offset())
                    .map(ConsumerRecord::value);
        }
        throw new KafkaException("the payloads topic did not answer");
    }

    record Entry(
            UUID nodeId,
            UUID podId,
            String namespace,
            long revision,
            boolean ends,
            TopicPartition partition,
            long offset,
            Optional<ByteBuffer> cached) {}
}
