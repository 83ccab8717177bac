package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.CommandApi;
import dev.stark.api.Duty;
import dev.stark.api.access.Access;
import dev.stark.api.http.Listener;
import dev.stark.api.http.Route;
import dev.stark.api.intake.Sender;
import dev.stark.api.scheduler.Timings;
import dev.stark.domain.input.Spelling;
import dev.stark.events.crypto.Bearer;
import dev.stark.events.crypto.MasterKey;
import dev.stark.events.crypto.MasterKeySource;
import dev.stark.events.crypto.NodeKey;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Lifetime;
import dev.stark.events.kafka.StartupException;
import dev.stark.events.kafka.Topic;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Profile;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.Wire;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.server.harness.Api;
import dev.stark.server.harness.Records;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the server refuses, from callers and from Kafka. It runs in this JVM, on the shared broker. */
class GuardsIT {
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

    private CommandApi start() throws Exception {
        int port = Tools.freePort();
        Listener listener = new Listener(
                Endpoints.bind(Endpoints.address("127.0.0.1", port), lifetime), Optional.empty(), Optional.empty());
        DataDirectory directory = DataDirectory.open(data, lifetime);
        CommandApi server = ControlPlane.start(
                directory,
                new Broker(kafka, Optional.empty()),
                ControlPlane.self(directory, "http://127.0.0.1:" + port, Optional.empty(), EnumSet.allOf(Duty.class)),
                new Keys(directory, MasterKeySource.in(Map.of("STARK_MASTER_KEY", "master")), false),
                listener,
                Timings.DEFAULTS,
                lifetime);
        server.admit(directory.adminToken());
        server.open();
        api = Api.of(port, data);
        return server;
    }

    @Test
    void everyRouteRefusesAMissingOrWrongToken() throws Exception {
        List<Route> routes = start().routes();
        String joinToken = api.send("POST", "/api/nodes/tokens", "{'name':'n'}")
                .data(201)
                .get("token")
                .asText();
        assertThat(routes)
                .map(route -> route.method() + " " + route.path())
                .as("the routes, each of which needs a row in AccessIT")
                .containsExactlyInAnyOrderElementsOf(AccessIT.routes());
        assertThat(routes)
                .filteredOn(route -> route.access() == Access.ANYONE)
                .map(Route::path)
                .containsExactlyInAnyOrder("/health", "/live", "/ready", "/", "/node", "/web/{folder}/{name}");
        for (Route route : routes) {
            String path = route.path()
                    .replace("{folder}/{name}", "common/style.css")
                    .replace("{name}", "default")
                    .replace("{number}", "1")
                    .replace("{id}", UUID.randomUUID().toString());
            Api.Answer anonymous = new Api(api.url(), null).send(route.method(), path, "");
            if (route.access() == Access.ANYONE) {
                assertThat(anonymous.status()).as(path).isEqualTo(200);
                continue;
            }
            anonymous.error(401, "AUTHENTICATION_REQUIRED");
            for (String wrong : List.of(
                    Bearer.newAccessToken(),
                    Bearer.hash(api.token()),
                    Set.of(Access.JOINING_NODE, Access.MASTER_KEY, Access.SUBSCRIBER, Access.SIGN_IN_LINK)
                                    .contains(route.access())
                            ? api.token()
                            : joinToken)) {
                new Api(api.url(), wrong).send(route.method(), path, "").error(401, "TOKEN_INVALID");
            }
        }

        String enrolment =
                "{'publicKey':'%s','profile':{'runtimeType':'node','cpu':1,'memory':1,'pods':1,'runsPacks':false}}";
        Api joining = new Api(api.url(), joinToken);
        joining.send(
                        "POST",
                        Link.ENROL_PATH,
                        enrolment.formatted(Base64.getEncoder().encodeToString(new byte[32])))
                .error(400, "VALIDATION_ERROR");
        String key = Base64.getEncoder().encodeToString(new NodeKey(NodeKey.newPrivateKey()).publicKey());
        UUID node = UUID.fromString(joining.send("POST", Link.ENROL_PATH, enrolment.formatted(key))
                .data(201)
                .get("nodeId")
                .asText());
        ToServer hello = new ToServer.Hello(node, new Profile("node", 1, 1, 1, false));
        String zeros = Base64.getEncoder().encodeToString(new byte[32]);
        assertThat(talk(hello, new ToServer.Proof(zeros))).containsExactly("Challenge", "closed " + Link.REFUSED);
        assertThat(talk(hello, new ToServer.Heartbeat())).containsExactly("Challenge", "closed " + Link.REFUSED);
        assertThat(talk(new ToServer.Proof(zeros))).containsExactly("closed " + Link.REFUSED);
    }

    @Test
    void theOpenApiDocumentIsThatOfTheRoutesAndTheirRecords() throws Exception {
        List<Route> routes = start().routes();
        JsonNode document = new com.fasterxml.jackson.dataformat.yaml.YAMLMapper()
                .readTree(api.get("/api/openapi.yaml").text());

        List<String> described = new ArrayList<>();
        document.get("paths")
                .forEachEntry((path, item) -> item.forEachEntry((method, operation) -> described.add(summary(
                        method.toUpperCase(Locale.ROOT) + " " + path,
                        operation.path("x-access").asText(),
                        operation
                                .path("parameters")
                                .valueStream()
                                .map(parameter -> parameter.has("$ref")
                                        ? document.at(
                                                parameter.get("$ref").asText().substring(1))
                                        : parameter)
                                .filter(parameter -> !method.equals("get")
                                        && parameter.get("in").asText().equals("query"))
                                .map(parameter -> parameter.get("name").asText())))));
        assertThat(described)
                .containsExactlyInAnyOrderElementsOf(routes.stream()
                        .map(route -> summary(route.name(), Spelling.of(route.access()), route.parameters().stream()))
                        .toList());
        assertThat(document.findValuesAsText("$ref"))
                .allMatch(target -> document.at(target.substring(1)).isObject());
        assertThat(document.findParents("x-record"))
                .hasSizeGreaterThan(20)
                .allSatisfy(schema -> assertThat(
                                schema.get("properties").propertyStream().map(Map.Entry::getKey))
                        .as(schema.get("x-record").asText())
                        .containsExactlyInAnyOrderElementsOf(
                                Stream.of(Class.forName(schema.get("x-record").asText())
                                                .getRecordComponents())
                                        .map(java.lang.reflect.RecordComponent::getName)
                                        .toList()));
    }

    private static String summary(String route, String access, Stream<String> parameters) {
        return route + " " + access + " "
                + parameters.filter(name -> !name.equals("namespace")).sorted().toList();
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

    /** Sends the frames on the node link, and returns the kinds of all that came back. */
    private List<String> talk(ToServer... frames) throws Exception {
        List<String> heard = new CopyOnWriteArrayList<>();
        CompletableFuture<List<String>> closed = new CompletableFuture<>();
        WebSocket socket = HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .buildAsync(URI.create(api.url().replace("http", "ws") + Link.SOCKET_PATH), new WebSocket.Listener() {
                    @Override
                    public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
                        heard.add(Json.parse(text.toString().getBytes(UTF_8), ToNode.class)
                                .orElseThrow()
                                .getClass()
                                .getSimpleName());
                        from.request(1);
                        return null;
                    }

                    @Override
                    public CompletionStage<?> onClose(WebSocket from, int code, String reason) {
                        heard.add("closed " + code);
                        closed.complete(heard);
                        return null;
                    }
                })
                .get();
        for (ToServer frame : frames) {
            socket.sendText(Json.text(frame), true).get();
        }
        return closed.get(30, TimeUnit.SECONDS);
    }
}
