package dev.stark.events.kafka;

import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.MasterKey;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.events.concurrent.Monitors;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.secret.WrappedKey;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The wrapped data keys, followed from their topic into memory. They are put in no store or changelog, so a destroyed key
 * is gone once that one topic is compacted. The same reader follows the cluster topic, for changes of the master key.
 */
public final class DataKeys implements Follower.Reader {
    private static final Logger LOG = LoggerFactory.getLogger(DataKeys.class);
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final String keysTopic;
    private final Consumer<ClusterRecord> onCluster;
    private final ConcurrentNavigableMap<String, byte[]> keys = new ConcurrentSkipListMap<>();
    private final Map<Integer, Long> lastOffsets = new HashMap<>();
    private final Set<Map<String, byte[]>> collectors = Collections.newSetFromMap(new IdentityHashMap<>());

    public DataKeys(KafkaAccess kafka, Consumer<ClusterRecord> onCluster) {
        this.keysTopic = kafka.name(Topic.KEYS);
        this.onCluster = onCluster;
    }

    public Optional<WrappedKey> get(DataKeyName name) {
        return Optional.ofNullable(keys.get(name.toString())).map(bytes -> Wire.decode(WrappedKey.class, bytes));
    }

    /** For a key whose event has been seen: it is on another topic, and may be a moment behind. */
    public synchronized Optional<WrappedKey> await(DataKeyName name, Duration patience) {
        Monitors.await(this, () -> keys.containsKey(name.toString()), patience);
        return get(name);
    }

    /** In the order of their names, so those of one namespace come together. */
    public Stream<NamedKey> notUnder(MasterKey master) {
        return keys.entrySet().stream()
                .map(entry -> new NamedKey(entry.getKey(), Wire.decode(WrappedKey.class, entry.getValue())))
                .filter(key -> !key.getKey().getMasterKeyId().equals(master.id()));
    }

    /** Returns once the record at this offset of the keys topic has been read. */
    public synchronized void awaitOffset(int partition, long offset) {
        if (!Monitors.await(this, () -> lastOffsets.getOrDefault(partition, -1L) >= offset, PATIENCE)) {
            throw new org.apache.kafka.common.errors.TimeoutException("the keys topic is not being read");
        }
    }

    /** Every key that exists now or is added while the step runs, even one that is destroyed meanwhile. */
    public Stream<NamedKey> allDuring(Runnable step) {
        Map<String, byte[]> collected;
        synchronized (this) {
            collected = new TreeMap<>(keys);
            collectors.add(collected);
        }
        try {
            step.run();
        } finally {
            synchronized (this) {
                collectors.remove(collected);
            }
        }
        return collected.entrySet().stream()
                .map(entry -> new NamedKey(entry.getKey(), Wire.decode(WrappedKey.class, entry.getValue())));
    }

    @Override
    public long startAt(TopicPartition partition, long end) {
        return 0;
    }

    @Override
    public void read(ConsumerRecords<String, byte[]> records) {
        for (ConsumerRecord<String, byte[]> record : records) {
            try {
                if (record.topic().equals(keysTopic)) {
                    apply(record);
                } else if (record.value() != null) {
                    onCluster.accept(Wire.decode(ClusterRecord.class, record.value()));
                }
            } catch (UnreadableRecordException e) {
                LOG.warn("Skipped the record at offset {} of {}: {}", record.offset(), record.topic(), e.getMessage());
            }
        }
    }

    private synchronized void apply(ConsumerRecord<String, byte[]> record) {
        lastOffsets.put(record.partition(), record.offset());
        notifyAll();
        String name = requireNonNullElse(record.key(), "");
        if (record.value() == null) {
            keys.remove(name);
        } else if (DataKeyName.parse(name).isEmpty()) {
            throw new UnreadableRecordException("it has no key's name");
        } else {
            Wire.decode(WrappedKey.class, record.value());
            keys.put(name, record.value());
            collectors.forEach(collected -> collected.put(name, record.value()));
        }
    }
}
