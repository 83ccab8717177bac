package dev.stark.decider;

import static org.awaitility.Awaitility.await;

import dev.stark.crypto.Bearer;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBacklog;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Sender;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.InMemoryKafka;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.Worker;
import dev.stark.projector.Projector;
import dev.stark.projector.ReadModels;
import dev.stark.projector.SavedCheckpoint;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.node.EnrolNode;
import dev.stark.schemas.node.IssueJoinToken;
import dev.stark.schemas.node.JoinToken;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeProfile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.test.TestRecord;

/**
 * The real decider, projector and command bus over {@link InMemoryKafka}. The decider's topology runs in Kafka's test driver,
 * and the read models are in a temporary directory. It has the namespace "default".
 */
public final class InMemoryCluster implements AutoCloseable {
    public static final MasterKey MASTER = MasterKey.fromPassphrase("master");

    public final InMemoryKafka topics = new InMemoryKafka();
    public final KafkaAccess kafka = topics.access();
    public final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(MASTER, 1), MASTER);
    public final CommandBacklog backlog = new CommandBacklog();
    public final DataKeys dataKeys =
            new DataKeys(kafka, cluster -> keys.masters().advance(cluster, Optional::empty, master -> {}));
    public final Projector projector;
    public final ReadModels reads;
    public final CommandBus bus;
    private final Lifetime lifetime = new Lifetime();

    public InMemoryCluster(Path directory) throws Exception {
        projector = new Projector(kafka, keys.chain(), directory, new NoCheckpoint(), (event, rows) -> {});
        start(projector);
        reads = projector.reads();
        lifetime.own(new Follower("key reader", kafka, dataKeys, Topic.KEYS, Topic.CLUSTER))
                .start();
        Properties config = new Properties();
        config.put(StreamsConfig.STATE_DIR_CONFIG, directory.toString());
        TopologyTestDriver driver =
                lifetime.own(new TopologyTestDriver(DeciderApp.topology(kafka, keys, projector, backlog), config));
        lifetime.own(new Follower("decider", kafka, new Deciding(driver), Topic.COMMANDS))
                .start();
        bus = lifetime.own(new CommandBus(
                kafka,
                keys.commands(),
                projector::reached,
                backlog,
                (kind, outcome, start) -> {},
                Runnable::run,
                Runnable::run));
        start(bus.outcomes());
        await().pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(2)).until(bus.outcomes()::isReady);
        execute("default", new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()), Namespace.class);
    }

    /** Returns once reads show it, and throws if it is rejected. */
    public <T> T execute(String stream, SpecificRecord command, Class<T> resource) {
        return bus.execute(Sender.system(), stream, command, resource).join();
    }

    public Node enrol(String name, NodeKey key, int roomForPods) {
        String hash = Bearer.hash(UUID.randomUUID().toString());
        execute(
                State.CLUSTER_STREAM,
                new IssueJoinToken(
                        new JoinToken(hash, name, Map.of(), Instant.now().plusSeconds(600), null)),
                JoinToken.class);
        NodeProfile profile =
                new NodeProfile("node", new Resources(1000L, 1000L, (long) roomForPods), false, List.of(), null, null);
        return execute(
                State.CLUSTER_STREAM,
                new EnrolNode(UUID.randomUUID(), hash, ByteBuffer.wrap(key.publicKey()), profile),
                Node.class);
    }

    @Override
    public void close() {
        lifetime.close();
    }

    private void start(Worker worker) {
        lifetime.<AutoCloseable>own(worker::stop);
        worker.start();
    }

    /** Carries records between the topics and the driver. */
    private final class Deciding implements Follower.Reader {
        private final TopologyTestDriver driver;

        Deciding(TopologyTestDriver driver) {
            this.driver = driver;
        }

        @Override
        public long startAt(TopicPartition partition, long end) {
            return 0;
        }

        @Override
        public void read(ConsumerRecords<String, byte[]> commands) {
            for (ConsumerRecord<String, byte[]> command : commands) {
                driver.createInputTopic(command.topic(), new StringSerializer(), new ByteArraySerializer())
                        .pipeInput(command.key(), command.value());
                Stream.of(Topic.CLUSTER, Topic.KEYS, Topic.EVENTS, Topic.OUTCOMES)
                        .map(kafka::name)
                        .forEach(this::commit);
            }
        }

        private void commit(String topic) {
            for (TestRecord<String, byte[]> record : driver.createOutputTopic(
                            topic, new StringDeserializer(), new ByteArrayDeserializer())
                    .readRecordsToList()) {
                topics.append(new ProducerRecord<>(topic, 0, record.key(), record.value(), record.headers()));
            }
        }
    }

    private static final class NoCheckpoint implements SavedCheckpoint {
        @Override
        public Map<String, Checkpoint.Head> read() {
            return Map.of();
        }

        @Override
        public boolean save(Map<String, Checkpoint.Head> heads) {
            return true;
        }
    }
}
