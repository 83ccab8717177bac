package dev.stark.injector;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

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
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.namespace.NamespaceDeleted;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodRemoved;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.ProposedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretDeleted;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.store.StreamHead;
import java.lang.ref.WeakReference;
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
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InjectorTest {
    private final MasterKey master = MasterKey.fromPassphrase("m");
    private final ClusterKeys keys = ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master);
    private final NodeKey nodeKey = new NodeKey(NodeKey.newPrivateKey());
    private final UUID nodeId = UUID.randomUUID();
    private final UUID podId = UUID.randomUUID();
    private final UUID secretId = UUID.randomUUID();
    private final DeliveryOpener opener =
            new DeliveryOpener(nodeId, nodeKey, keys.deliveries().publicKey());
    private final KafkaAccess kafka = new KafkaAccess(Map.of(), "t", 1, 1, Duration.ofHours(1));
    private final DataKeys dataKeys = new DataKeys(kafka, cluster -> {});
    private final Map<Integer, EncryptedVersion> ciphertexts = new HashMap<>();
    private final BufferedRows rows = BufferedRows.empty();
    private final List<byte[]> log = new ArrayList<>();
    private final CompletableFuture<List<PublishedDeliveries.Entry>> published = new CompletableFuture<>();
    private long keysSent;
    private TopologyTestDriver driver;
    private TestOutputTopic<String, byte[]> payloads;
    private StreamHead head = Chain.start();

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

    @Test
    void aKeyThatComesAfterItsEventReleasesTheDelivery() {
        ProposedVersion first = version(1, "one");
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        assertThat(payloads.isEmpty()).isTrue();
        sendKey(first);
        assertThat(password(next())).isEqualTo("one");

        ProposedVersion second = version(2, "two");
        sendKey(second);
        assertThat(payloads.isEmpty()).isTrue();
        append(new SecretUpdated(second.getContent()));
        PodDelivery rotated = next();
        assertThat(password(rotated)).isEqualTo("two");
        assertThat(rotated.getRevision()).isEqualTo(head.getSequence());
    }

    @Test
    void aKeyThatWasWaitedForDeliversOnceThoughItIsWrittenAgain() {
        ProposedVersion first = version(1, "one");
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        sendKey(first);
        sendKey(first);
        assertThat(next().getRevision()).isEqualTo(head.getSequence());
        assertThat(payloads.isEmpty()).isTrue();
    }

    @Test
    void aKeyWhoseRecordAnotherInjectorTookIsFoundAllTheSame() {
        ProposedVersion first = version(1, "one");
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        readKey(DataKeyName.of("ns", first.getContent()).toString(), Wire.encode(first.getDataKey()));
        driver.advanceWallClockTime(Duration.ofSeconds(5));
        assertThat(password(next())).isEqualTo("one");
    }

    @Test
    void theRecordOfAKeyThatNoPodWaitedForDeliversNothing() {
        sendKey(runningPod());
        assertThat(payloads.isEmpty()).isTrue();
    }

    @Test
    void anEventIsNotKeptInMemory() {
        WeakReference<byte[]> event = new WeakReference<>(
                append(new SecretCreated(SecretType.OPAQUE, version(1, "one").getContent())));
        log.clear();
        placePod();
        System.gc();
        assertThat(event.get()).isNull();
    }

    @Test
    void aDeletedOrUndecryptableSecretHoldsThePod() {
        runningPod();
        ProposedVersion moved = version(2, "two");
        moved.getContent().setCiphertext(version(1, "one").getContent().getCiphertext());
        sendKey(moved);
        append(new SecretUpdated(moved.getContent()));
        assertThat(((RunPod) next().getOrder()).getHold()).contains("does not decrypt");
        append(new SecretDeleted(secretId, "db"));
        assertThat(((RunPod) next().getOrder()).getHold()).isEqualTo("secret \"db\" was deleted");
    }

    @Test
    void aVersionThatIsAlreadyDestroyedIsPassedOverForTheNext() {
        runningPod();
        ProposedVersion destroyed = version(2, "two");
        ProposedVersion third = version(3, "three");
        sendKey(destroyed);
        sendKey(third);
        ciphertexts.remove(2);
        append(new SecretUpdated(destroyed.getContent()));
        assertThat(payloads.isEmpty()).isTrue();
        append(new SecretUpdated(third.getContent()));
        assertThat(password(next())).isEqualTo("three");
    }

    @Test
    void aStoppedPodGetsNoMoreSecretsAndARemovedOneLeavesTheTopic() {
        runningPod();
        append(new PodStopRequested(podId, "asked", 7));
        assertThat(next().getOrder()).isEqualTo(new EndPod(7));
        ProposedVersion second = version(2, "two");
        sendKey(second);
        append(new SecretUpdated(second.getContent()));
        append(new PodRemoved(podId));
        assertThat(payloads.readRecordsToList())
                .extracting(TestRecord::key, TestRecord::value)
                .containsExactly(tuple(nodeId + "/" + podId, null));
    }

    @Test
    void garbageOnTheKeysTopicIsSkipped() {
        send("t.keys", "not a name", new byte[] {1});
        send("t.keys", null, null);
        runningPod();
    }

    @Test
    void aForgedEventStopsTheInjector() {
        byte[] forged = append(new NamespaceDeleted()).clone();
        forged[forged.length - 1] ^= 1;
        assertThatThrownBy(() -> send("t.events", "ns", forged)).hasRootCauseInstanceOf(BrokenLogException.class);
    }

    @Test
    void readingTheLogAgainNeverTakesASecretBack(@TempDir Path state) {
        runningPod();
        ProposedVersion second = version(2, "two");
        sendKey(second);
        append(new SecretUpdated(second.getContent()));
        restart(state);
        log.forEach(record -> send("t.events", "ns", record));
        PodDelivery only = next();
        assertThat(password(only)).isEqualTo("two");
        assertThat(only.getRevision()).isEqualTo(head.getSequence());
        assertThat(payloads.isEmpty()).isTrue();
    }

    @Test
    void readingTheLogAgainIssuesNoRemovedPod(@TempDir Path state) {
        runningPod();
        append(new PodStopRequested(podId, "asked", 7));
        append(new PodRemoved(podId));
        restart(state);
        log.forEach(record -> send("t.events", "ns", record));
        assertThat(payloads.isEmpty()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"missing,1", "older,1", "of another epoch,1", "present,0"})
    void atItsStartItSendsADeliveryAgainUnlessTheTopicHasIt(String held, int expected, @TempDir Path state) {
        runningPod();
        restart(state);
        published.complete(
                held.equals("missing")
                        ? List.of()
                        : List.of(new PublishedDeliveries.Entry(
                                "ns",
                                nodeId,
                                podId,
                                held.equals("of another epoch") ? 1 : 0,
                                head.getSequence() - (held.equals("older") ? 1 : 0))));
        driver.advanceWallClockTime(Duration.ofSeconds(1));
        assertThat(payloads.readValuesToList())
                .hasSize(expected)
                .allMatch(record -> opener.accept(record).getRevision() == head.getSequence());

        append(new PodRemoved(podId));
        assertThat(payloads.readValuesToList()).containsOnlyNulls();
    }

    @Test
    void atItsStartItRemovesTheDeliveryOfAPodThatIsGone() {
        published.complete(List.of(new PublishedDeliveries.Entry("ns", nodeId, podId, 0, 3)));
        driver.advanceWallClockTime(Duration.ofSeconds(1));
        assertThat(payloads.readRecordsToList())
                .extracting(TestRecord::key, TestRecord::value)
                .containsExactly(tuple(nodeId + "/" + podId, null));
    }

    @Test
    void manyMissingDeliveriesAreSentInSteps(@TempDir Path state) {
        for (int i = 0; i < 51; i++) {
            UUID id = UUID.randomUUID();
            append(new PodCreated(id, null, PodRules.specOf(List.of("true"))));
            append(new PodScheduled(id, new Placement(nodeId, "n", ByteBuffer.wrap(nodeKey.publicKey()))));
        }
        restart(state);
        published.complete(List.of());
        for (int expected : List.of(50, 1, 0)) {
            driver.advanceWallClockTime(Duration.ofMillis(100));
            assertThat(payloads.readValuesToList()).hasSize(expected);
        }
    }

    private void restart(Path state) {
        driver.close();
        start(state);
    }

    private ProposedVersion runningPod() {
        ProposedVersion first = version(1, "one");
        sendKey(first);
        append(new SecretCreated(SecretType.OPAQUE, first.getContent()));
        placePod();
        assertThat(password(next())).isEqualTo("one");
        return first;
    }

    private void placePod() {
        PodSpec spec = PodRules.specOf(List.of("true"));
        spec.setSecrets(List.of(Bindings.whole("db")));
        append(new PodCreated(podId, null, spec));
        append(new PodScheduled(podId, new Placement(nodeId, "n", ByteBuffer.wrap(nodeKey.publicKey()))));
    }

    private ProposedVersion version(int number, String password) {
        SecretValues values = new SecretValues();
        values.put("password", Plaintext.owning(password.getBytes(UTF_8)));
        ProposedVersion proposed = keys.secrets()
                .encrypt(
                        "ns",
                        "db",
                        secretId,
                        SecretVersion.newBuilder().setNumber(number).setKeys(values.describe(number)).setInjection(Injections.plainVariables()).build(),
                        values);
        ciphertexts.putIfAbsent(number, proposed.getContent());
        return proposed;
    }

    private PodDelivery next() {
        return opener.accept(payloads.readValue());
    }

    private String password(PodDelivery delivery) {
        return new String(
                opener.open(delivery, (RunPod) delivery.getOrder())
                        .env()
                        .get("PASSWORD")
                        .reveal(),
                UTF_8);
    }

    private void sendKey(ProposedVersion version) {
        send("t.keys", DataKeyName.of("ns", version.getContent()).toString(), Wire.encode(version.getDataKey()));
    }

    private byte[] append(SpecificRecord body) {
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

    private void send(String topic, String key, byte[] value) {
        if (topic.equals("t.keys")) {
            readKey(key, value);
        }
        driver.createInputTopic(topic, new StringSerializer(), new ByteArraySerializer())
                .pipeInput(key, value);
    }

    private void readKey(String key, byte[] value) {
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
