package dev.stark.injector;

import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.state.Rows;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.events.kafka.RecordBytes;
import dev.stark.events.kafka.StreamsApp;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import dev.stark.schemas.log.Event;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;

/**
 * The injector's topology. It has no store: a delivery follows from the projected log, and is the same whenever it is made, so a
 * server that is alone needs no transaction. Among several, transactions fence a paused server, whose late writes would
 * otherwise be the ones that compaction keeps.
 */
public final class Injector {
    /** What deliveries are made from. */
    record Sources(ClusterKeys keys, ProjectedLog log, DataKeys dataKeys, Ciphertexts ciphertexts, int partitions) {}

    private Injector() {}

    /** Keeps the injector's tables. The projected log must apply it to every event, whether this server injects or not. */
    public static void fold(Event event, Rows rows) {
        new DeliveryInputs(rows).apply(event);
    }

    public static Worker create(
            KafkaAccess kafka,
            ClusterKeys keys,
            ProjectedLog log,
            DataKeys dataKeys,
            Ciphertexts ciphertexts,
            Path stateDir,
            String instanceId) {
        Map<String, Object> config = Map.of(
                StreamsConfig.PROCESSING_GUARANTEE_CONFIG,
                kafka.shared() ? StreamsConfig.EXACTLY_ONCE_V2 : StreamsConfig.AT_LEAST_ONCE,
                StreamsConfig.COMMIT_INTERVAL_MS_CONFIG,
                kafka.shared() ? 100 : 1000,
                StreamsConfig.producerPrefix(ProducerConfig.RETRY_BACKOFF_MS_CONFIG),
                10,
                // A key and its event may come in either order, so neither waits for the other's topic.
                StreamsConfig.MAX_TASK_IDLE_MS_CONFIG,
                -1);
        Topology topology = topology(
                kafka,
                new Sources(keys, log, dataKeys, ciphertexts, kafka.partitions()),
                new PayloadsTopic(kafka, log::awaitCommitted));
        return new StreamsApp("injector", topology, config, kafka, stateDir, instanceId);
    }

    static Topology topology(KafkaAccess kafka, Sources sources, PublishedDeliveries published) {
        return new Topology()
                .addSource(
                        "log",
                        new StringDeserializer(),
                        RecordBytes.reader(),
                        kafka.name(Topic.EVENTS),
                        kafka.name(Topic.KEYS))
                .addProcessor(
                        "inject", () -> new InjectorProcessor(kafka.name(Topic.EVENTS), sources, published), "log")
                .addSink("payloads", kafka.name(Topic.PAYLOADS), new StringSerializer(), kafka.valueWriter(), "inject");
    }
}
