package dev.stark.events.kafka;

import io.dropwizard.lifecycle.Managed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes an empty record to the compacted topics now and then. Kafka closes a segment only when it appends, and compacts
 * only closed segments, so on an idle broker a destroyed key would otherwise stay for ever.
 */
public final class CompactionTicker implements Managed {
    private static final Logger LOG = LoggerFactory.getLogger(CompactionTicker.class);
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final String KEY = "tick";

    private final KafkaAccess kafka;
    private final Producer<String, byte[]> producer;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "stark-ticker"));

    public CompactionTicker(KafkaAccess kafka) {
        this.kafka = kafka;
        this.producer = kafka.producer(PATIENCE);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // A tick logs its own failure.
    public void start() {
        timer.scheduleWithFixedDelay(
                this::tickQuietly, 0, kafka.forgetAfter().dividedBy(8).toMillis(), TimeUnit.MILLISECONDS);
    }

    /** Returns once the keys that were committed before the call have all been read. */
    public void sync(DataKeys keys) {
        tick(Topic.KEYS).forEach(written -> keys.awaitOffset(written.partition(), written.offset()));
    }

    @Override
    public void stop() {
        timer.shutdownNow();
        producer.close(Duration.ZERO);
    }

    private void tickQuietly() {
        try {
            tick(Topic.KEYS, Topic.PAYLOADS, Topic.CLUSTER);
        } catch (RuntimeException e) {
            if (!timer.isShutdown()) {
                LOG.warn("Could not nudge Kafka to compact: {}", e.getMessage());
            }
        }
    }

    private List<RecordMetadata> tick(Topic... topics) {
        List<Future<RecordMetadata>> sent = kafka.partitionsOf(topics).stream()
                .map(partition ->
                        producer.send(new ProducerRecord<>(partition.topic(), partition.partition(), KEY, null)))
                .toList();
        List<RecordMetadata> written = new ArrayList<>();
        try {
            for (Future<RecordMetadata> record : sent) {
                written.add(record.get());
            }
        } catch (InterruptedException | ExecutionException e) {
            throw new KafkaException("Kafka did not take a record", e);
        }
        return written;
    }
}
