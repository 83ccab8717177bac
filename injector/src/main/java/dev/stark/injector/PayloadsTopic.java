package dev.stark.injector;

import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.PodDelivery;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the whole payloads topic, on a thread of its own, so that deliveries go on meanwhile. */
final class PayloadsTopic implements PublishedDeliveries {
    private static final Logger LOG = LoggerFactory.getLogger(PayloadsTopic.class);
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final KafkaAccess kafka;
    private final IntConsumer awaitProjected;
    private final Executor thread =
            new ThreadPoolExecutor(0, 1, 1, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), task -> {
                Thread reader = new Thread(task, "stark-payloads-reader");
                reader.setDaemon(true);
                return reader;
            });

    /** A reading that has not begun. It serves all the partitions that are taken over together. */
    private @Nullable CompletableFuture<Collection<Entry>> next;

    /** @param awaitProjected returns once all that is committed to a partition of the events has been projected */
    PayloadsTopic(KafkaAccess kafka, IntConsumer awaitProjected) {
        this.kafka = kafka;
        this.awaitProjected = awaitProjected;
    }

    @Override
    public synchronized CompletableFuture<List<Entry>> read(int partition) {
        if (next == null) {
            next = CompletableFuture.supplyAsync(
                    this::readAll, CompletableFuture.delayedExecutor(20, TimeUnit.MILLISECONDS, thread));
        }
        return next.thenApply(all -> {
            awaitProjected.accept(partition);
            return all.stream()
                    .filter(entry -> KafkaAccess.partitionOf(entry.namespace(), kafka.partitions()) == partition)
                    .toList();
        });
    }

    /**
     * With several servers it takes two readings. A reader of committed records never sees an aborted delivery, and a reader of all
     * records is not told which were aborted. Gateways have taken those too, so they must be withdrawn if their pod is gone. But
     * compaction removes them, so none may count as up to date, which is why they get the revision 0.
     */
    private Collection<Entry> readAll() {
        synchronized (this) {
            next = null;
        }
        try {
            Map<String, Entry> last = readLast(IsolationLevel.READ_COMMITTED);
            if (kafka.shared()) {
                readLast(IsolationLevel.READ_UNCOMMITTED)
                        .forEach((key, entry) -> last.putIfAbsent(
                                key, new Entry(entry.namespace(), entry.nodeId(), entry.podId(), entry.epoch(), 0)));
            }
            return last.values();
        } catch (TopicAuthorizationException e) {
            LOG.warn(
                    "The injector may not read {}, so it sends every delivery again and cannot remove stale ones",
                    kafka.name(Topic.PAYLOADS));
            return List.of();
        }
    }

    private Map<String, Entry> readLast(IsolationLevel level) {
        Map<String, Entry> last = new HashMap<>();
        List<TopicPartition> partitions = kafka.partitionsOf(Topic.PAYLOADS);
        try (Consumer<String, byte[]> consumer =
                kafka.consumer(Map.of(ConsumerConfig.ISOLATION_LEVEL_CONFIG, level.toString()))) {
            Map<TopicPartition, Long> ends = kafka.ends(partitions, IsolationLevel.READ_UNCOMMITTED, PATIENCE);
            consumer.assign(partitions);
            long lastProgress = System.nanoTime();
            while (ends.entrySet().stream()
                    .anyMatch(end -> consumer.position(end.getKey(), PATIENCE) < end.getValue())) {
                for (ConsumerRecord<String, byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                    last.compute(record.key(), (key, earlier) -> entryOf(record).orElse(null));
                    lastProgress = System.nanoTime();
                }
                if (System.nanoTime() - lastProgress > PATIENCE.toNanos()) {
                    throw new org.apache.kafka.common.errors.TimeoutException("the payloads topic did not answer");
                }
            }
        }
        return last;
    }

    private static Optional<Entry> entryOf(ConsumerRecord<String, byte[]> record) {
        try {
            return Optional.ofNullable(record.value())
                    .map(bytes -> Wire.decode(PodDelivery.class, bytes))
                    .filter(delivery -> (delivery.getNodeId() + "/" + delivery.getPodId()).equals(record.key()))
                    .map(delivery -> new Entry(
                            delivery.getNamespace(),
                            delivery.getNodeId(),
                            delivery.getPodId(),
                            delivery.getEpoch(),
                            delivery.getRevision()));
        } catch (UnreadableRecordException e) {
            return Optional.empty();
        }
    }
}
