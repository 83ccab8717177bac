package dev.stark.decider;

import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.events.command.CommandBacklog;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.events.kafka.StoreRows;
import dev.stark.events.kafka.StreamsApp;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.apache.kafka.streams.processor.WallclockTimestampExtractor;

/** The only writer of events: one transaction holds a command's events, keys and outcome. */
public final class DeciderApp {
    /** The outcomes of commands that wrote no event. Its name is that of format 1, whose outcomes it thus keeps. */
    static final String STORE = "state";

    private DeciderApp() {}

    public static Worker create(
            KafkaAccess kafka,
            ClusterKeys keys,
            ProjectedLog log,
            CommandBacklog backlog,
            Path stateDir,
            String instanceId) {
        Map<String, Object> config = Map.of(
                StreamsConfig.PROCESSING_GUARANTEE_CONFIG,
                StreamsConfig.EXACTLY_ONCE_V2,
                StreamsConfig.mainConsumerPrefix(ConsumerConfig.INTERCEPTOR_CLASSES_CONFIG),
                EndOfBatch.class.getName(),
                StreamsConfig.COMMIT_INTERVAL_MS_CONFIG,
                1000,
                // The commit sends what waits, so a transaction has one batch for each topic.
                StreamsConfig.producerPrefix(ProducerConfig.LINGER_MS_CONFIG),
                1000,
                StreamsConfig.producerPrefix(ProducerConfig.RETRY_BACKOFF_MS_CONFIG),
                1,
                // A record's own time is never used, and a forged one must not stop the stream.
                StreamsConfig.DEFAULT_TIMESTAMP_EXTRACTOR_CLASS_CONFIG,
                WallclockTimestampExtractor.class);
        return new StreamsApp("decider", topology(kafka, keys, log, backlog), config, kafka, stateDir, instanceId);
    }

    /** The topic that Kafka Streams rebuilds the decider's store from. */
    public static String changelog(KafkaAccess kafka) {
        return kafka.prefix() + ".decider-" + STORE + "-changelog";
    }

    static Topology topology(KafkaAccess kafka, ClusterKeys keys, ProjectedLog log, CommandBacklog backlog) {

        StreamPartitioner<String, byte[]> besideItsEvents = (topic, name, key, partitions) -> Optional.of(Set.of(
                KafkaAccess.partitionOf(DataKeyName.parse(name).orElseThrow().namespace(), partitions)));
        StringSerializer text = new StringSerializer();
        Serializer<byte[]> bytes = kafka.valueWriter();
        return new Topology()
                .addSource(
                        "commands", new StringDeserializer(), new ByteArrayDeserializer(), kafka.name(Topic.COMMANDS))
                .addProcessor("decide", () -> new DeciderProcessor(keys, log, kafka.partitions(), backlog), "commands")
                .addStateStore(StoreRows.builder(STORE), "decide")
                .addSink(Topic.EVENTS.name(), kafka.name(Topic.EVENTS), text, bytes, "decide")
                .addSink(Topic.KEYS.name(), kafka.name(Topic.KEYS), text, bytes, besideItsEvents, "decide")
                .addSink(Topic.CLUSTER.name(), kafka.name(Topic.CLUSTER), text, bytes, "decide")
                .addSink(Topic.OUTCOMES.name(), kafka.name(Topic.OUTCOMES), text, bytes, "decide");
    }
}
