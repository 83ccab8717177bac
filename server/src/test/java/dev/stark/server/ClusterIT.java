package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.client.ServerAddress;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.gateway.task.PeerSession;
import dev.stark.protocol.Json;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.DocumentedAcls;
import dev.stark.server.harness.MockRegistry;
import dev.stark.server.harness.Records;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import dev.stark.server.http.ServerCertificate;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.net.SocketFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/**
 * Three servers with different roles on one Kafka, over TLS, with the documented ACLs and an external schema registry. The
 * steps build on each other.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("slow")
class ClusterIT {
    @AutoClose
    private final User user = new User();

    private final Map<String, Integer> ports =
            Map.of("a", Tools.freePort(), "b", Tools.freePort(), "core", Tools.freePort());
    private final Map<String, Daemon> servers = new HashMap<>();
    private final String marker = Tools.sleepMarker();
    private MockRegistry registry;
    private KafkaAccess kafka;
    private HttpClient http;
    private String token;
    private Daemon agent;

    private String url(String server) {
        return "https://127.0.0.1:" + ports.get(server);
    }

    private void launch(String name, String roles) {
        user.env.put("KAFKA_USER", name.equals("core") ? name : "api");
        servers.put(
                name,
                user.start("server config.yml --log-format json --data-dir %s --port %d --roles %s"
                        .formatted(name, ports.get(name), roles)));
    }

    private Api api(String server) {
        return new Api(url(server), token, http);
    }

    /** The CLI, told of one server alone. */
    private Result on(String server, String line, String... more) {
        user.env.put("STARK_URL", url(server));
        try {
            return user.cli(line, more);
        } finally {
            user.env.remove("STARK_URL");
        }
    }

    @BeforeAll
    void start() throws IOException {
        Tools.certificate(user.home, "api");
        Path authority = user.home.resolve("api.crt");
        kafka = SharedKafka.get().newCluster(2);
        registry = new MockRegistry(
                ServerCertificate.given(new ServerConfig.Tls(
                                authority.toString(),
                                user.home.resolve("api.key").toString()))
                        .orElseThrow()
                        .context(),
                "stark:registry-password");
        http = ServerAddress.of(url("a")).signedBy(authority).newHttpClient();
        Files.writeString(
                user.home.resolve("config.yml"),
                SharedKafka.yaml(kafka).replace("\\\"u\\\"", "\\\"${KAFKA_USER}\\\"")
                        + "tls: {certificate: api.crt, key: api.key}\nschemaRegistry: {url: '" + registry.url()
                        + "', username: stark, password: '${PASSWORD}', caFile: api.crt}\n");
        user.env.putAll(Map.of(
                "STARK_MASTER_KEY",
                "a master key that is long enough",
                "PASSWORD",
                "a wrong one",
                "KAFKA_USER",
                "api"));
        assertThat(Files.readString(user.home.resolve("config.yml"))).contains("KAFKA_USER");
        DocumentedAcls.grant(kafka, "api", "api");
        DocumentedAcls.grant(kafka, "core", "decider", "injector");
        assertThat(user.stark("server config.yml --data-dir a --port " + ports.get("a"))
                        .fails(1))
                .contains("answered 401", "check schemaRegistry.username");
        user.env.put("PASSWORD", "registry-password");
        launch("a", "api");
        launch("b", "api");
        launch("core", "decider,injector");
        servers.values().forEach(server -> server.awaitOutput("is ready at"));
        token = Files.readString(Stream.of("a", "b")
                        .map(name -> user.home.resolve(name + "/admin.token"))
                        .filter(Files::exists)
                        .findFirst()
                        .orElseThrow())
                .strip();
        user.cliWithInput(
                        token.getBytes(UTF_8),
                        "login --url %s,%s --ca-file %s".formatted(url("a"), url("b"), authority))
                .ok();
        agent = user.startAgent(url("a") + "," + url("b"), "worker", "--ca-file", "api.crt", "--no-sandbox");
    }

    @AfterAll
    void stopTheRegistry() {
        registry.close();
    }

    @Test
    @Order(1)
    void anyServerReachesANodeThatIsConnectedToAnother() throws IOException {
        assertThat(agent.output()).contains("is connected to " + url("a"));
        on("b", "secret create db --from-literal k=one --mount-path /m").ok();
        on("a", "volume create data -n worker").ok();
        on("b", "service create app -s db -- sh -c", "echo up; exec sleep " + marker)
                .ok();
        eventually().until(() -> on("b", "service logs app").out().contains("up"));
        String pod = on("b", "pod list -o json").json().get(0).get("id").asText();
        assertThat(on("b", "pod exec " + pod + " -- sh -c", "cat $STARK_POD_ROOT/m/k")
                        .ok())
                .isEqualTo("one");
        user.env.put("STARK_URL", url("b"));
        assertThat(user.cliWithInput(new byte[1_000_000], "pod exec -i " + pod + " -- cat")
                        .ok())
                .hasSize(1_000_000);
        user.env.remove("STARK_URL");
        assertThat(api("b").get("/api/pods/usage").data(200).get("usage")).hasSize(1);

        Tools.sh(user.home, "mkdir in out; head -c 3000000 /dev/urandom > in/blob; tar cf in.tar -C in blob");
        on("b", "volume upload data -n worker -i " + user.home.resolve("in.tar"))
                .ok();
        assertThat(on("b", "volume upload data -n worker -i " + user.home.resolve("in.tar"))
                        .fails(4))
                .contains("not empty");
        on("b", "volume download data -n worker -O " + user.home.resolve("out.tar"))
                .ok();
        Tools.sh(user.home, "tar xf out.tar -C out");
        assertThat(user.home.resolve("out/blob")).hasSameBinaryContentAs(user.home.resolve("in/blob"));

        assertThat(http.newWebSocketBuilder()
                        .header("Authorization", "Bearer " + token)
                        .buildAsync(
                                URI.create(url("a").replace("http", "ws") + PeerSession.PATH + "?node="
                                        + UUID.randomUUID()),
                                new WebSocket.Listener() {}))
                .failsWithin(Duration.ofSeconds(30))
                .withThrowableThat()
                .havingCause()
                .isInstanceOfSatisfying(
                        WebSocketHandshakeException.class,
                        refused ->
                                assertThat(refused.getResponse().statusCode()).isEqualTo(401));
    }

    @Test
    @Order(2)
    void aPositionMakesAServerThatIsBehindWaitForTheWrite() {
        servers.get("b").signal("STOP");
        CompletableFuture<Api.Answer> read;
        try {
            String position = api("a").send("POST", "/api/secrets", "{'name':'fresh','data':{'k':'v'}}")
                    .headers()
                    .firstValue("X-Stark-Position")
                    .orElseThrow();
            read = api("b").sendAsync("GET", "/api/secrets/name/fresh", "", "X-Stark-Position", position);
            api("a").send(
                            "GET",
                            "/api/secrets/name/fresh",
                            "",
                            "X-Stark-Position",
                            position.replaceFirst(":\\d+:", ":999:"))
                    .data(200);
        } finally {
            servers.get("b").signal("CONT");
        }
        read.join().data(200);
        for (int version = 2; version < 22; version++) {
            on("a", "secret update fresh --generate k").ok();
            assertThat(on("b", "secret get fresh -o json").json().get("version").asInt())
                    .isEqualTo(version);
        }
    }

    @Test
    @Order(3)
    void recordsCarryTheExternalRegistrysIdsAndStillVerify() {
        for (Topic topic : List.of(Topic.EVENTS, Topic.PAYLOADS)) {
            assertThat(Records.of(kafka, topic))
                    .filteredOn(record -> record.value() != null)
                    .map(record -> ByteBuffer.wrap(record.value()).getInt(1))
                    .containsOnly(registry.subjects.indexOf(kafka.name(topic) + "-value") + 1);
        }
        user.cli("audit verify").ok();
    }

    @Test
    @Order(4)
    void aServerThatStopsFinishesItsWritesAndItsCallersMoveOn() {
        List<ProcessHandle> pods = Tools.sleepers(marker);
        assertThat(user.cli("status").ok()).contains("in working order", "decider,injector", url("b"));
        assertThat(api("core").get("/metrics").text()).contains("stark_servers 3.0");
        assertThat(api("core").get("/api/secrets").text()).contains("does not have the role api");

        servers.get("core").signal("STOP");
        CompletableFuture<Api.Answer> write;
        try {
            int before = Records.of(kafka, Topic.COMMANDS).size();
            write = api("a").sendAsync("POST", "/api/secrets", "{'name':'last','data':{'k':'v'}}");
            eventually().until(() -> Records.of(kafka, Topic.COMMANDS).size() > before);
            servers.get("a").signal("TERM");
            eventually().until(() -> api("a").get("/ready").text().contains("shutting down"));
        } finally {
            servers.get("core").signal("CONT");
        }
        write.join().data(201);
        servers.get("a").awaitExit();

        agent.awaitOutput("is connected to " + url("b"));
        user.cli("secret update db --from-literal k=two --wait").ok();
        assertThat(Tools.sleepers(marker)).isEqualTo(pods).hasSize(1);
        eventually().untilAsserted(() -> assertThat(user.cli("status").ok()).doesNotContain(url("a")));
        assertThat(servers.get("a")
                        .output()
                        .lines()
                        .filter(line -> !line.matches("Stark Secrets is ready.*|Sign in with.*")))
                .isNotEmpty()
                .allMatch(line -> Json.parse(line.getBytes(UTF_8), JsonNode.class)
                        .filter(json -> json.has("level"))
                        .isPresent());
    }

    @Test
    @Order(5)
    void withoutKafkaAServerRefusesOverloadAtOnceStopsBeingReadyAndRecoversWithNoRegistry() throws Exception {
        registry.close();
        SharedKafka.get().kill();
        try {
            overload();
            eventually()
                    .untilAsserted(
                            () -> assertThat(api("b").get("/ready").text()).contains("not ready", "Kafka"));
            assertThat(api("b").get("/api/secrets")
                            .error(503, "SERVICE_UNAVAILABLE")
                            .get("message")
                            .asText())
                    .contains("lost Kafka");
            assertThat(on("b", "status").code()).isEqualTo(6);
        } finally {
            SharedKafka.get().start();
        }
        launch("a", "api");
        servers.get("a").awaitOutput("is ready at").awaitOutput("Going on with the ids of the last start");
        eventually()
                .until(() -> on("b", "secret update db --from-literal k=three --wait")
                                .code()
                        == 0);
    }

    /** Each body is promised and never sent, so it stays in flight. Idle sockets come on top. */
    private void overload() throws Exception {
        try (Lifetime sockets = new Lifetime()) {
            SocketFactory tls = http.sslContext().getSocketFactory();
            Api.Answer refused = eventually()
                    .until(
                            () -> {
                                for (int i = 0; i < 5; i++) {
                                    sockets.own(tls.createSocket("127.0.0.1", ports.get("b")))
                                            .getOutputStream()
                                            .write(
                                                    "POST /api/secrets HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer %s\r\nContent-Length: 7300000\r\n\r\n{"
                                                            .formatted(token)
                                                            .getBytes(UTF_8));
                                }
                                return api("b").send("POST", "/api/secrets", " ".repeat(2_000_000));
                            },
                            answer -> answer.status() == 429);
            assertThat(refused.headers().firstValue("Retry-After")).isPresent();

            Socket oldest = sockets.own(new Socket(InetAddress.getLoopbackAddress(), ports.get("b")));
            for (int i = 0; i < 1100; i++) {
                sockets.own(new Socket(InetAddress.getLoopbackAddress(), ports.get("b")));
            }
            oldest.setSoTimeout(10_000);
            oldest.getInputStream().readAllBytes();
            api("b").get("/live").data(200);
        }
    }
}
