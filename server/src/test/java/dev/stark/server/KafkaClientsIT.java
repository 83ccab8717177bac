package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.client.CommandPublisher;
import dev.stark.client.KafkaSettings;
import dev.stark.client.PayloadSubscriber;
import dev.stark.client.PodUpdate;
import dev.stark.client.SecretChange;
import dev.stark.client.StarkException;
import dev.stark.client.SubscriberIdentity;
import dev.stark.client.Workload;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.crypto.Bearer;
import dev.stark.events.crypto.NodeKey;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.protocol.Json;
import dev.stark.protocol.ServiceView;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Records;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Programs that have only {@code kafka-client.properties} and a token. */
class KafkaClientsIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String namespace = dev.newNamespace();
    private final Path file = dev.data().resolve("kafka-client.properties");
    private final Properties properties = new Properties();
    private final String token = user.cli("token create " + namespace + " --role writer -n " + namespace)
            .ok()
            .strip();
    private KafkaSettings settings;
    private KafkaAccess guest;

    @BeforeEach
    void readTheFile() throws IOException {
        settings = KafkaSettings.load(file);
        properties.load(new StringReader(Files.readString(file)));
        guest = new KafkaAccess(
                properties.stringPropertyNames().stream()
                        .collect(Collectors.toMap(name -> name, properties::getProperty)),
                "stark",
                1,
                1,
                Duration.ZERO);
    }

    @AfterEach
    void leaveNothing() {
        user.cli("namespace delete --force --ignore-in-use " + namespace).ok();
        user.cli("node delete --force " + namespace);
    }

    private static SecretChange value(String text) {
        return new SecretChange().set("k", text.getBytes(UTF_8));
    }

    private static int statusOf(Runnable call) {
        return catchThrowableOfType(StarkException.class, call::run).status();
    }

    /** The records that a command leaves, by hand, as docs/kafka.md has them. Single quotes stand for double ones. */
    private Callable<JsonNode> command(String method, String path, Duration life, String body) {
        UUID id = UUID.randomUUID();
        String text = "{'token':'%s','method':'%s','path':'%s','deadline':'%s'}\n%s"
                .formatted(token, method, path, Instant.now().plus(life), body);
        byte[] sealed = NodeKey.seal(
                Base64.getDecoder().decode(properties.getProperty("stark.inbox.key")),
                Plaintext.owning(text.replace('\'', '"').getBytes(UTF_8)),
                "stark command " + id);
        AtomicInteger sent = new AtomicInteger();
        return () -> {
            Records.produce(
                    guest,
                    Topic.INBOX,
                    null,
                    sealed,
                    new RecordHeader("stark-command-id", id.toString().getBytes(UTF_8)));
            int index = sent.getAndIncrement();
            return Json.parse(
                            eventually()
                                    .until(
                                            () -> Records.of(guest, Topic.RESULTS).stream()
                                                    .filter(result ->
                                                            id.toString().equals(result.key()))
                                                    .toList(),
                                            found -> found.size() > index)
                                    .get(index)
                                    .value(),
                            JsonNode.class)
                    .orElseThrow();
        };
    }

    private double garbage() {
        return Double.parseDouble(dev.api()
                .get("/metrics")
                .text()
                .replaceFirst("(?s).*\nstark_inbox_records_total\\{result=\"garbage\"} (\\S+).*", "$1"));
    }

    @Test
    void aPublisherPassesTheSameChecksAsRestAndLeavesNoPlaintext() {
        try (CommandPublisher stark = CommandPublisher.connect(settings, token);
                CommandPublisher stranger = CommandPublisher.connect(settings, Bearer.newAccessToken())) {
            stark.secrets().create(namespace, "db", "opaque", value("CANARY-one"));
            UUID id = UUID.randomUUID();
            for (int time = 0; time < 2; time++) {
                assertThat(stark.withCommandId(id)
                                .secrets()
                                .update(namespace, "db", new SecretChange().generate("other", 16))
                                .secret()
                                .version())
                        .isEqualTo(2);
            }
            stark.volumes().create("local", namespace, namespace);
            ServiceView service = stark.services()
                    .create(
                            namespace,
                            "app",
                            1,
                            Workload.ofCommand(List.of("sh", "-c", "echo ${#K}; sleep 600"))
                                    .secret("db"));
            user.awaitLogs("service logs app", "10");

            assertThat(user.cli("audit log -o json --resource secret/db -n " + namespace)
                            .ok())
                    .contains(id.toString());
            assertThat(statusOf(() -> stark.withCommandId(id).secrets().update(namespace, "db", value("else"))))
                    .isEqualTo(409);
            assertThat(statusOf(() ->
                            stark.secrets().update(namespace, "db", value("x").ifVersion(1))))
                    .isEqualTo(412);
            assertThat(statusOf(() -> stark.secrets().create(namespace, "Bad Name", "opaque", value("CANARY-two"))))
                    .isEqualTo(400);
            assertThat(statusOf(() -> stark.secrets().create("default", "db", "opaque", value("CANARY-three"))))
                    .isEqualTo(403);
            assertThat(statusOf(() -> stranger.secrets().list(namespace))).isEqualTo(401);
            assertThat(statusOf(() -> stark.secrets().delete(namespace, "db", false)))
                    .isEqualTo(409);
            stark.services().delete(service.id());
            stark.secrets().delete(namespace, "db", true);
            stark.volumes().delete("local", namespace, false);
            assertThat(stark.secrets().list(namespace)).isEmpty();
        }
        Tools.contents(dev.data())
                .forEach((path, content) -> assertThat(Stream.of("CANARY-", token.substring(6)))
                        .as(path.toString())
                        .noneMatch(content::contains));
    }

    @Test
    void aReplayHasNoEffectEvenIfTheFirstWasRefusedOrTheNameIsInUseAgain() throws Exception {
        Duration life = Duration.ofMinutes(5);
        Callable<JsonNode> create =
                command("POST", "/api/secrets?namespace=" + namespace, life, "{'name':'db','data':{'k':'v'}}");
        assertThat(create.call().get("status").asInt()).isEqualTo(201);
        user.cli("secret delete --force db").ok();
        assertThat(create.call().get("status").asInt()).isEqualTo(201);
        user.cli("secret get db").fails(3);

        String volume = "/api/volumes/name/" + namespace + "?nodeId=local&purge=true";
        String createVolume = "volume create " + namespace + " -n local --namespace " + namespace;
        Callable<JsonNode> early = command("DELETE", volume, life, "");
        assertThat(early.call().get("code").asText()).isEqualTo("NOT_FOUND");
        user.cli(createVolume).ok();
        assertThat(early.call().get("code").asText()).isEqualTo("COMMAND_ID_USED");
        Callable<JsonNode> purge = command("DELETE", volume, life, "");
        assertThat(purge.call().get("status").asInt()).isEqualTo(200);
        user.cli(createVolume).ok();
        Path kept = Files.writeString(
                Files.createDirectories(dev.data().resolve("agent/volumes/" + namespace))
                        .resolve("kept"),
                "x");
        assertThat(purge.call().get("status").asInt()).isEqualTo(200);
        assertThat(kept).exists();

        assertThat(command(
                                "POST",
                                "/api/secrets?namespace=" + namespace,
                                life.negated(),
                                "{'name':'db','data':{'k':'v'}}")
                        .call()
                        .get("code")
                        .asText())
                .isEqualTo("DEADLINE_EXCEEDED");
        assertThat(command("GET", "/api/secrets", Duration.ofDays(1), "")
                        .call()
                        .get("status")
                        .asInt())
                .isEqualTo(400);
        assertThat(command("POST", "/api/pods", life, "{'command':['true']}")
                        .call()
                        .get("status")
                        .asInt())
                .isEqualTo(404);
        user.cli("secret get db").fails(3);
    }

    @Test
    void garbageIsCountedAndCopiedNowhere() throws Exception {
        double before = garbage();
        byte[] password = ("STRAY-" + namespace).getBytes(UTF_8);
        Records.produce(guest, Topic.INBOX, new String(password, UTF_8), password);
        Records.produce(guest, Topic.INBOX, null, password, new RecordHeader("stark-command-id", password));
        Records.produce(
                guest,
                Topic.INBOX,
                null,
                password,
                new RecordHeader(
                        "stark-command-id", UUID.randomUUID().toString().getBytes(UTF_8)));
        Records.produce(guest, Topic.INBOX, null, null, new RecordHeader("stark-command-id", null));

        assertThat(command("GET", "/api/secrets", Duration.ofMinutes(1), "")
                        .call()
                        .get("status")
                        .asInt())
                .isEqualTo(200);
        assertThat(garbage()).isEqualTo(before + 4);
        Map<Path, String> holders = Tools.contents(dev.data());
        holders.values().removeIf(content -> !content.contains("STRAY-" + namespace));
        assertThat(holders.keySet())
                .isNotEmpty()
                .allMatch(path -> path.getParent().endsWith("stark.inbox-0"));
    }

    @Test
    void thePrincipalCanDoNothingMore() {
        for (Topic topic : Topic.values()) {
            if (topic != Topic.INBOX) {
                assertThatThrownBy(() -> Records.produce(guest, topic, "k", new byte[1]))
                        .as("writing %s", topic)
                        .hasCauseInstanceOf(AuthorizationException.class);
            }
            if (!Set.of(Topic.RESULTS, Topic.PAYLOADS, Topic.SCHEMAS, Topic.EVENTS)
                    .contains(topic)) {
                assertThatThrownBy(() -> Records.of(guest, topic))
                        .as("reading %s", topic)
                        .isInstanceOf(AuthorizationException.class);
            }
        }
        try (Admin admin = guest.admin()) {
            assertThat(List.<Future<?>>of(
                            admin.deleteTopics(List.of("stark.events")).all(),
                            admin.createTopics(List.of(new NewTopic("mine", 1, (short) 1)))
                                    .all(),
                            admin.deleteConsumerGroupOffsets("stark.inbox", Set.copyOf(guest.partitionsOf(Topic.INBOX)))
                                    .all(),
                            admin.listConsumerGroupOffsets("stark.decider").all()))
                    .allSatisfy(attempt ->
                            assertThatThrownBy(attempt::get).hasCauseInstanceOf(AuthorizationException.class));
        }
    }

    private static PodUpdate next(PayloadSubscriber node) {
        List<PodUpdate> updates = node.poll(Duration.ofSeconds(60));
        assertThat(updates).hasSize(1);
        return updates.get(0);
    }

    @Test
    void aSubscriberGetsItsOwnPodsAcknowledgesAndHearsOfTheirEnd() {
        SubscriberIdentity identity = SubscriberIdentity.enrol(
                settings, user.cli("node token " + namespace).ok());
        user.cli("secret create db --from-literal k=one --mount-path /m").ok();
        user.cli("service create other --node local -s db -- sleep 600").ok();
        UUID pod;
        try (PayloadSubscriber node = PayloadSubscriber.connect(settings, identity)) {
            pod = UUID.fromString(user.cli("pod create -o json -s db --node " + namespace + " -- anything")
                    .json()
                    .get("id")
                    .asText());
            PodUpdate first = next(node);
            assertThat(first.podId()).isEqualTo(pod);
            assertThat(first.files().get("/m").get("k")).asString(UTF_8).isEqualTo("one");
            node.acknowledge(first);
            assertThat(user.cli("pod logs " + pod).fails(4)).contains("is a subscriber");
        }
        user.cli("secret update db --from-literal k=two").ok();
        user.cli("secret update db --from-literal k=three").ok();
        eventually()
                .untilAsserted(() -> assertThat(dev.api().get("/metrics").text())
                        .contains("stark_stale_pods{namespace=\"" + namespace + "\"} 1.0"));

        try (PayloadSubscriber node =
                PayloadSubscriber.connect(settings, SubscriberIdentity.fromText(identity.toText()))) {
            PodUpdate latest = eventually()
                    .until(() -> next(node), update -> update.versions().get(0).version() == 3);
            byte[] value = latest.files().get("/m").get("k");
            assertThat(value).asString(UTF_8).isEqualTo("three");
            node.acknowledge(latest);
            latest.close();
            assertThat(value).containsOnly(0);
            eventually()
                    .until(() -> dev.api()
                            .get("/api/secrets/name/db/status?namespace=" + namespace)
                            .data(200)
                            .findValuesAsText("current")
                            .equals(List.of("true", "true")));

            user.cli("pod stop " + pod).ok();
            PodUpdate stop = next(node);
            assertThat(stop.kind()).isEqualTo(PodUpdate.Kind.STOP);
            node.acknowledge(stop);
            assertThat(dev.api()
                            .get("/api/pods/" + pod)
                            .data(200)
                            .at("/pod/status")
                            .asText())
                    .isEqualTo("stopped");
            user.cli("namespace delete --force --ignore-in-use " + namespace).ok();
            eventually().until(() -> next(node).kind() == PodUpdate.Kind.REMOVE);
            user.cli("namespace create " + namespace).ok();
        }
        user.cli("node delete --force " + namespace).ok();
        assertThat(statusOf(() -> PayloadSubscriber.connect(settings, identity)))
                .isEqualTo(401);
    }

    @Test
    void theNodeJsExamplePublishesOpensAPayloadAndDecodesEventsWithConfluentsClient() {
        Map<String, String> writer = Map.of("STARK_TOKEN", token);
        String created = Tools.node(
                        user,
                        writer,
                        "{\"name\":\"db\",\"data\":{\"k\":\"seven!!\"}}",
                        "examples/kafka/publish.mjs",
                        file.toString(),
                        "POST",
                        "/api/secrets?namespace=" + namespace)
                .ok();
        assertThat(created).contains("\"success\":true").doesNotContain("seven");

        String join = user.cli("node token " + namespace).ok().strip();
        try (Daemon subscriber = user.start(Tools.nodeProcess(
                user,
                Map.of("STARK_JOIN_TOKEN", join),
                "examples/kafka/subscribe.mjs",
                file.toString(),
                user.home.resolve(namespace + ".json").toString()))) {
            subscriber.awaitOutput("online as " + namespace);
            user.cli("service create app --secret db --node " + namespace + " -- true")
                    .ok();
            subscriber.awaitOutput("db@1 K(7 bytes)");
            user.cli("secret update db --from-literal k=four --wait").ok();
            subscriber.awaitOutput("db@2 K(4 bytes)");
        }

        String events = Tools.node(
                        user,
                        writer,
                        "",
                        "examples/kafka/events.mjs",
                        file.toString(),
                        dev.api().url() + "/registry")
                .ok();
        assertThat(events).containsPattern(namespace + " \\d+ SecretCreated").contains("SecretUpdated");
    }
}
