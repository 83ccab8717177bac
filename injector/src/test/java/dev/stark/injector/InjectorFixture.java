package dev.stark.injector;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.crypto.Chain;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.MasterKey;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.pod.PodRules;
import dev.stark.domain.secret.Bindings;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.store.StreamHead;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.TestOutputTopic;
import org.apache.kafka.streams.TopologyTestDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** The injector's topology in a test driver, with one node, one pod and one secret. */
abstract class InjectorFixture {
    private final MasterKey master = MasterKey.fromPassphrase("m");
    private final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    final NodeKey nodeKey = new NodeKey(NodeKey.newPrivateKey());
    final UUID nodeId = UUID.randomUUID();
    final UUID podId = UUID.randomUUID();
    final UUID secretId = UUID.randomUUID();
    final DeliveryOpener opener =
            new DeliveryOpener(nodeId, nodeKey, keys.deliveries().publicKey());
    private final KafkaAccess kafka = new KafkaAccess(Map.of(), "t", 1, 1, Duration.ofHours(1));
    private final DataKeys dataKeys = new DataKeys(kafka, cluster -> {});
    final Map<Integer, EncryptedVersion> ciphertexts = new HashMap<>();
    private final BufferedRows rows = BufferedRows.empty();
    final List<byte[]> log = new ArrayList<>();
    final CompletableFuture<List<PublishedDeliveries.Entry>> published = new CompletableFuture<>();
    private long keysSent;
    TopologyTestDriver driver;
    TestOutputTopic<String, byte[]> payloads;
    StreamHead head = Chain.start();

    @BeforeEach
    void start(@TempDir Path state) {
        Properties config = new Properties();
        config.put(StreamsConfig.STATE_DIR_CONFIG, state.toString());
        driver = new TopologyTestDriver(
                Injector.topology(
                        kafka,
                        new Injector.Sources(
                                keys,
                                new Folded(),
                                dataKeys,
                                (id, number) -> Optional.ofNullable(ciphertexts.get(number)),
                                1),
                        partition -> published),
                config);
        payloads = driver.createOutputTopic("t.payloads", new StringDeserializer(), new ByteArrayDeserializer());
    }

    @AfterEach
    void stop() {
        driver.close();
    }

    void restart(Path state) {
        driver.close();
        start(state);
    }

    ProposedVersion runningPod() {
        ProposedVersion first = version(1, "one");
        sendKey(first);
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        assertThat(password(next())).isEqualTo("one");
        return first;
    }

    void placePod() {
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setSecrets(List.of(Bindings.whole("db")));
        append(new PodCreated(podId, null, spec));
        append(new PodScheduled(podId, new Placement(nodeId, "n", ByteBuffer.wrap(nodeKey.publicKey()))));
    }

    ProposedVersion version(int number, String password) {
        SecretValues values = new SecretValues();
        values.put("password", Plaintext.owning(password.getBytes(UTF_8)));
        ProposedVersion proposed = keys.secrets()
                .encrypt(
                        "ns",
                        "db",
                        secretId,
                        SecretVersion.newBuilder()
                                .setNumber(number)
                                .setKeys(values.describe(number))
                                .setInjection(Injections.plainVariables())
                                .build(),
                        values);
        ciphertexts.putIfAbsent(number, proposed.getContent());
        return proposed;
    }

    PodDelivery next() {
        return opener.accept(payloads.readValue());
    }

    String password(PodDelivery delivery) {
        return new String(
                opener.open(delivery, (RunPod) delivery.getOrder())
                        .secrets()
                        .env()
                        .get("PASSWORD")
                        .reveal(),
                UTF_8);
    }

    void sendKey(ProposedVersion version) {
        send("t.keys", DataKeyName.of("ns", version.getContent()).toString(), Wire.encode(version.getDataKey()));
    }

    byte[] append(SpecificRecord body) {
        Event event = new Event(
                "ns",
                head.getSequence() + 1,
                Instant.EPOCH,
                new Actor(ActorKind.SYSTEM, "s", "s"),
                UUID.randomUUID(),
                body,
                false,
                null,
                new Tag(),
                new Tag());
        byte[] record = keys.chain().link(head, event);
        head = Chain.headAfter(event);
        log.add(record);
        Injector.fold(event, rows);
        send("t.events", "ns", record);
        return record;
    }

    void send(String topic, String key, byte[] value) {
        if (topic.equals("t.keys")) {
            readKey(key, value);
        }
        driver.createInputTopic(topic, new StringSerializer(), new ByteArraySerializer())
                .pipeInput(key, value);
    }

    void readKey(String key, byte[] value) {
        dataKeys.read(new ConsumerRecords<>(
                Map.of(
                        new TopicPartition("t.keys", 0),
                        List.of(new ConsumerRecord<>("t.keys", 0, keysSent++, key, value))),
                Map.of()));
    }

    /** Each event is folded before the injector is given it. */
    private final class Folded implements ProjectedLog, ProjectedLog.Snapshot {
        @Override
        public Rows rows() {
            return rows;
        }

        @Override
        public ProjectedLog.Snapshot snapshot() {
            return this;
        }

        @Override
        public void awaitEvent(String stream, long sequence) {}

        @Override
        public void awaitCommitted(int partition) {}

        @Override
        public void awaitEnd(int partition) {}

        @Override
        public byte[] get(String key) {
            return rows.get(key);
        }

        @Override
        public void put(String key, byte[] value) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
            rows.scan(prefix, visitor);
        }

        @Override
        public void close() {}
    }
}
