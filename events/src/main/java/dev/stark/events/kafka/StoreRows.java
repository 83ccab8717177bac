package dev.stark.events.kafka;

import dev.stark.domain.state.Rows;
import java.util.function.BiPredicate;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.apache.kafka.streams.processor.internals.ProcessorRecordContext;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/** A Kafka Streams store as {@link Rows}. */
public final class StoreRows implements Rows {
    private final KeyValueStore<String, byte[]> store;

    public StoreRows(KeyValueStore<String, byte[]> store) {
        this.store = store;
    }

    /** On disk, with a changelog. Writes wait in a cache until the commit. */
    public static StoreBuilder<KeyValueStore<String, byte[]>> builder(String name) {
        return Stores.keyValueStoreBuilder(Stores.persistentKeyValueStore(name), Serdes.String(), Serdes.ByteArray())
                .withCachingEnabled();
    }

    /**
     * A processor calls this before it writes. Streams would otherwise keep the whole source record with each cached row, for
     * its error handlers, and count none of it against the cache's limit. It has no public way to turn that off.
     */
    public static void cacheWithout(RecordMetadata source) {
        if (source instanceof ProcessorRecordContext held) {
            held.freeRawRecord();
        }
    }

    @Override
    public byte @Nullable [] get(String key) {
        return store.get(key);
    }

    @Override
    public void put(String key, byte @Nullable [] value) {
        store.put(key, value);
    }

    @Override
    public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
        visit(store.prefixScan(prefix, new StringSerializer()), visitor);
    }

    /** Both ends are included. */
    public void scanBetween(String from, String to, BiPredicate<String, byte[]> visitor) {
        visit(store.range(from, to), visitor);
    }

    private static void visit(KeyValueIterator<String, byte[]> rows, BiPredicate<String, byte[]> visitor) {
        try (rows) {
            boolean wanted = true;
            while (wanted && rows.hasNext()) {
                KeyValue<String, byte[]> row = rows.next();
                wanted = visitor.test(row.key, row.value);
            }
        }
    }
}
