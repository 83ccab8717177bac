package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.api.Api;
import dev.stark.crypto.MasterKey;
import dev.stark.events.command.Sender;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.server.harness.Records;
import dev.stark.server.harness.SharedKafka;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the server refuses from Kafka: records, keys and topics that are not as they must be. */
@Tag("slow")
class KafkaGuardsIT {
    private static final List<MasterKey> MASTER = List.of(MasterKey.fromPassphrase("master"));

    @TempDir
    Path data;

    private final Lifetime lifetime = new Lifetime();
    private KafkaAccess kafka;
    private Api api;

    @BeforeEach
    void pickTopics() throws IOException {
        kafka = SharedKafka.get().newCluster(1);
    }

    @AfterEach
    void stop() {
        lifetime.close();
    }

    @Test
    void garbageIsSkippedOnEveryTopicButTheEventLog() throws Exception {
        kafka = kafka.asShared(Map.of());
        start();
        eventually().until(() -> inboxReaders() == 1);
        for (Topic topic :
                List.of(Topic.COMMANDS, Topic.OUTCOMES, Topic.KEYS, Topic.PAYLOADS, Topic.INBOX, Topic.PRESENCE)) {
            produce(topic, "garbage".getBytes(UTF_8));
            produce(topic, null);
        }
        produce(
                Topic.COMMANDS,
                Wire.encode(Sender.system()
                        .command("forged", new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()))));
        api.send("POST", "/api/secrets", "{'name':'db','data':{'k':'v'}}").data(201);
        api.get("/api/namespaces/name/forged").error(404, "NOT_FOUND");
        api.get("/ready").data(200);

        byte[] changed = lastEvent();
        changed[changed.length - 70] ^= 1;
        produce(Topic.EVENTS, changed);
        eventually()
                .until(() ->
                        api.get("/ready").status() == 503 && api.get("/health").status() == 503);
        assertThat(api.get("/api/secrets")
                        .error(503, "SERVICE_UNAVAILABLE")
                        .get("message")
                        .asText())
                .contains("the event log is broken at offset");
        eventually().until(() -> inboxReaders() == 0);
        assertThat(api.send("POST", "/api/audit/verify", "{}").text())
                .contains("\"kind\":\"changed\"", "event 3 of stream");
        lifetime.close();
        assertThatThrownBy(this::start)
                .isInstanceOf(StartupException.class)
                .hasMessageContaining("the event log is broken");
    }

    @Test
    void aWrongKeyAChangedPartitionCountAndUnsafeTopicsAreRefusedAtStart() throws Exception {
        UUID cluster = ClusterSetup.open(kafka, MASTER).clusterId();
        assertThat(ClusterSetup.open(kafka, MASTER).clusterId()).isEqualTo(cluster);
        assertThatThrownBy(() -> ClusterSetup.open(kafka, List.of(MasterKey.fromPassphrase("other"))))
                .hasMessageContaining("master key is not this cluster's");
        try (Admin admin = kafka.admin()) {
            ConfigResource events = new ConfigResource(ConfigResource.Type.TOPIC, kafka.name(Topic.EVENTS));
            admin.incrementalAlterConfigs(Map.of(
                            events,
                            List.of(new AlterConfigOp(
                                    new ConfigEntry("retention.ms", "604800000"), AlterConfigOp.OpType.SET))))
                    .all()
                    .get();
            eventually()
                    .untilAsserted(() -> assertThatThrownBy(() -> ClusterSetup.open(kafka, MASTER))
                            .hasMessageContaining("retention.ms=604800000"));
            admin.createPartitions(Map.of(kafka.name(Topic.COMMANDS), NewPartitions.increaseTo(2)))
                    .all()
                    .get();
            eventually()
                    .untilAsserted(() -> assertThatThrownBy(() -> ClusterSetup.open(kafka, MASTER))
                            .hasMessageContaining("has 2 partitions"));
        }
    }

    @Test
    void aWrongOrMalformedKafkaPasswordIsNotQuoted() {
        for (String slip : List.of("password=\"CANARY\"", "password=\"x\" CANARY")) {
            Map<String, String> properties = new HashMap<>(kafka.properties());
            properties.compute("sasl.jaas.config", (name, login) -> login.replace("password=\"kafka-password\"", slip));
            assertThatThrownBy(() -> ClusterSetup.open(
                            new KafkaAccess(properties, kafka.prefix(), 1, 1, kafka.forgetAfter()), MASTER))
                    .isInstanceOf(StartupException.class)
                    .message()
                    .containsPattern("Authentication failed|malformed")
                    .doesNotContain("CANARY");
        }
    }

    private void start() throws Exception {
        api = InProcessServer.start(kafka, data, lifetime).api();
    }

    private int inboxReaders() {
        String group = kafka.name(Topic.INBOX);
        try (Admin admin = kafka.admin()) {
            return eventually()
                    .ignoreExceptions()
                    .until(
                            () -> admin.describeConsumerGroups(List.of(group))
                                    .all()
                                    .get(),
                            Objects::nonNull)
                    .get(group)
                    .members()
                    .size();
        }
    }

    private void produce(Topic topic, byte[] value) throws Exception {
        Records.produce(kafka, topic, "default", value);
    }

    private byte[] lastEvent() {
        try (Consumer<String, byte[]> consumer = kafka.consumer()) {
            consumer.assign(kafka.partitionsOf(Topic.EVENTS));
            List<ConsumerRecord<String, byte[]>> events = new ArrayList<>();
            eventually().until(() -> {
                consumer.poll(Duration.ofMillis(100)).forEach(events::add);
                return events.size() == 3;
            });
            assertThat(events.get(2).headers().lastHeader(Topic.TYPE_HEADER).value())
                    .asString(UTF_8)
                    .endsWith("SecretCreated");
            return events.get(2).value();
        }
    }
}
