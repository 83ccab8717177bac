package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.client.CommandPublisher;
import dev.stark.client.SecretChange;
import dev.stark.client.Workload;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.kafka.Topic;
import dev.stark.protocol.Json;
import dev.stark.protocol.ServiceView;
import dev.stark.server.harness.Records;
import dev.stark.server.harness.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.junit.jupiter.api.Test;

class InboxIT extends KafkaGuest {
    private static SecretChange value(String text) {
        return new SecretChange().set("k", text.getBytes(UTF_8));
    }

    /** The records that a command leaves, by hand, as docs/reference/kafka.md has them. Single quotes stand for double ones. */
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
    void thePrincipalCanDoNothingMore() throws Exception {
        // Kafka checks the right to read only at a fetch, and an empty inbox would need none.
        command("GET", "/api/secrets", Duration.ofMinutes(1), "").call();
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
}
