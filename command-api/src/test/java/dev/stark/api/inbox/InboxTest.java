package dev.stark.api.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.api.InMemoryServer;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.kafka.InMemoryKafka;
import dev.stark.events.kafka.Topic;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Inbox;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(InMemoryServer.Shared.class)
class InboxTest {
    private static final Duration LIFE = Duration.ofMinutes(5);
    private static final String SECRET = "{'name':'db','data':{'k':'v'}}";

    private final InMemoryServer server;
    private final InMemoryKafka topics;
    private final Api writer;
    private final String in;
    private final String db;

    InboxTest(InMemoryServer server) {
        String namespace = server.newNamespace();
        this.server = server;
        topics = server.cluster.topics;
        writer = server.newToken("writer", namespace);
        in = "?namespace=" + namespace;
        db = "/api/secrets/name/db" + in;
    }

    @Test
    void aCopyOfARecordIsToldTheFirstOutcomeAndHasNoEffect() {
        ProducerRecord<String, byte[]> create = record("POST", "/api/secrets" + in, LIFE, SECRET);
        assertThat(send(create).status()).isEqualTo(201);
        writer.send("DELETE", db, "").data(200);

        assertThat(send(create).status()).isEqualTo(201);

        writer.get(db).error(404, "NOT_FOUND");
    }

    @Test
    void aWriteThatWasRefusedBeforeTheDeciderCannotBeReplayedOnceItWouldSucceed() {
        String pack = in.substring(in.indexOf('=') + 1);
        ProducerRecord<String, byte[]> early =
                record("POST", "/api/services" + in, LIFE, "{'name':'s','packName':'" + pack + "'}");
        assertThat(send(early).code()).isEqualTo("NOT_FOUND");
        server.admin
                .send("POST", "/api/packs", "{'name':'" + pack + "','version':'1.0.0','bundleContent':'x'}")
                .data(201);

        assertThat(send(early).code()).isEqualTo("COMMAND_ID_USED");

        writer.get("/api/services/name/s" + in).error(404, "NOT_FOUND");
    }

    @Test
    void aServiceIsChangedAndRestarted() {
        String service = "/api/services/"
                + writer.send("POST", "/api/services" + in, "{'name':'s','command':['a']}")
                        .data(201)
                        .at("/service/id")
                        .asText();

        assertThat(send(record("PATCH", service, LIFE, "{'set':{'command':['b']}}"))
                        .status())
                .isEqualTo(200);
        assertThat(send(record("POST", service + "/restart", LIFE, "{}")).status())
                .isEqualTo(200);
        assertThat(send(record("GET", service + "/rollout", LIFE, "{}")).status())
                .isEqualTo(200);

        assertThat(writer.get("/api/services/name/s" + in)
                        .data(200)
                        .at("/service/command/0")
                        .asText())
                .isEqualTo("b");
    }

    @Test
    void aRecordNeedsTheRightsOfItsTokenARouteOfTheInboxAndADeadlineThatHolds() {
        assertThat(send(record("POST", "/api/secrets?namespace=default", LIFE, SECRET))
                        .code())
                .isEqualTo("FORBIDDEN");
        assertThat(send(record("POST", "/api/pods" + in, LIFE, "{'command':['true']}"))
                        .status())
                .isEqualTo(404);
        assertThat(send(record("POST", "/api/secrets" + in, LIFE.negated(), SECRET))
                        .code())
                .isEqualTo("DEADLINE_EXCEEDED");
        assertThat(send(record("POST", "/api/secrets" + in, Duration.ofDays(1), SECRET))
                        .status())
                .isEqualTo(400);

        writer.get(db).error(404, "NOT_FOUND");
    }

    @Test
    void recordsWithOneKeyAreCarriedOutInTheirOrderAndGarbageBetweenThemIsSkipped() {
        topics.append(record("POST", "/api/secrets" + in, LIFE, SECRET));
        for (int version = 2; version < 10; version++) {
            topics.append(Topic.INBOX, "db", new byte[version]);
            topics.append(record("PUT", db, LIFE, "{'data':{'k" + version + "':'v'}}"));
        }

        assertThat(send(record("PATCH", db, LIFE, "{'data':{'last':'v'}}")).status())
                .isEqualTo(200);

        JsonNode secret = writer.get(db).data(200);
        assertThat(secret.get("version").asInt()).isEqualTo(10);
        assertThat(secret.get("keys").findValuesAsText("name")).containsExactly("k9", "last");
    }

    private ProducerRecord<String, byte[]> record(String method, String path, Duration life, String body) {
        UUID id = UUID.randomUUID();
        String head = Json.text(
                new Inbox.Head(writer.token(), method, path, Instant.now().plus(life), null, null));
        Plaintext request = Plaintext.owning((head + "\n" + body.replace('\'', '"')).getBytes(UTF_8));
        byte[] sealed =
                NodeKey.seal(server.cluster.keys.commands().inbox().publicKey(), request, Inbox.commandContext(id));
        ProducerRecord<String, byte[]> record =
                new ProducerRecord<>(topics.access().name(Topic.INBOX), "db", sealed);
        record.headers().add(Inbox.ID_HEADER, id.toString().getBytes(UTF_8));
        return record;
    }

    private Inbox.Result send(ProducerRecord<String, byte[]> record) {
        String id = new String(record.headers().lastHeader(Inbox.ID_HEADER).value(), UTF_8);
        int earlier = topics.records(Topic.RESULTS).size();
        topics.append(record);
        ConsumerRecord<String, byte[]> result = await().atMost(Duration.ofSeconds(60))
                .pollInterval(Duration.ofMillis(10))
                .until(
                        () -> topics.records(Topic.RESULTS).stream()
                                .skip(earlier)
                                .filter(next -> next.key().equals(id))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
        return Json.parse(result.value(), Inbox.Result.class).orElseThrow();
    }
}
