package dev.stark.injector;

import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Part;
import dev.stark.events.kafka.StoreRows;
import dev.stark.events.kafka.StreamsApp;
import dev.stark.events.kafka.Topic;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;

/**
 * The injector's topology. It needs no transaction: reading a stretch of the log again leads to the same rows and the same revisions, and never takes a secret back to an older version.
 */
public final class Injector {
    static final String STORE = "injector";

    private Injector() {}

    public static Part create(
            KafkaAccess kafka, ClusterKeys keys, DataKeys dataKeys, Path stateDir, String instanceId) {
        Map<String, Object> config = Map.of(
                StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, 1000,
                // A key and its event may come in either order, so neither waits for the other's topic.
                StreamsConfig.MAX_TASK_IDLE_MS_CONFIG, -1);
        return new StreamsApp("injector", topology(kafka, keys, dataKeys), config, kafka, stateDir, instanceId);
    }

    static Topology topology(KafkaAccess kafka, ClusterKeys keys, DataKeys dataKeys) {
        return new Topology()
                .addSource(
                        "log",
                        new StringDeserializer(),
                        new ByteArrayDeserializer(),
                        kafka.name(Topic.EVENTS),
                        kafka.name(Topic.KEYS))
                .addProcessor("inject", () -> new InjectorProcessor(kafka.name(Topic.EVENTS), keys, dataKeys), "log")
                .addStateStore(StoreRows.builder(STORE), "inject")
                .addSink(
                        "payloads",
                        kafka.name(Topic.PAYLOADS),
                        new StringSerializer(),
                        new ByteArraySerializer(),
                        "inject");
    }
}
