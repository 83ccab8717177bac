package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.protocol.Json;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What the server has from Dropwizard: the admin port, logging, the request log, metrics and the reload of certificates. */
@Tag("slow")
class ApplicationIT {
    @AutoClose
    private final User user = new User();

    private final int port = Tools.freePort();
    private final int otherPort = Tools.freePort();

    @Test
    void theAdminPortNeedsATokenAndNoLogHoldsWhatACallerSent() throws IOException {
        configure("""
                adminPort: ${ADMIN_PORT}
                logging:
                  level: INFO
                  loggers: {dev.stark: DEBUG}
                  appenders: [{type: file, currentLogFilename: logs/server.log, archive: false}]
                requestLog:
                  appenders: [{type: file, currentLogFilename: logs/requests.log, archive: false}]
                """);
        user.env.put("ADMIN_PORT", Integer.toString(otherPort));
        Daemon server = user.start("server etc/config.yml").awaitOutput("Sign in with");
        Api api = Api.of(port, user.home.resolve("etc/data"));
        Api admin = new Api("http://127.0.0.1:" + otherPort, api.token());
        String viewer = token(api, "{'name':'viewer','role':'viewer'}");
        String narrow = token(api, "{'name':'narrow','role':'admin','namespaces':['default']}");

        for (String path : List.of("/ping", "/healthcheck", "/metrics", "/threads")) {
            new Api(admin.url(), null).get(path).error(401, "AUTHENTICATION_REQUIRED");
            new Api(admin.url(), "stark_CANARY").get(path).error(401, "TOKEN_INVALID");
            assertThat(new Api(admin.url(), narrow).get(path).status()).as(path).isEqualTo(403);
            assertThat(new Api(admin.url(), viewer).get(path).status())
                    .as(path)
                    .isEqualTo(path.equals("/threads") ? 403 : 200);
        }
        JsonNode checks = Json.parse(admin.get("/healthcheck").text().getBytes(UTF_8), JsonNode.class)
                .orElseThrow();
        assertThat(checks.fieldNames())
                .toIterable()
                .contains("deadlocks", "decider", "injector", "projector", "log", "ready");
        assertThat(checks.findValuesAsText("healthy")).containsOnly("true");
        assertThat(admin.get("/threads").text()).contains("stark-projector");
        assertThat(admin.get("/metrics").text().lines())
                .contains("stark_ready 1.0")
                .anyMatch(line -> line.startsWith("stark_request_duration_seconds_bucket{"))
                .anyMatch(line -> line.startsWith("dropwizard_jvm_memory_heap_used "));
        admin.get("/api/secrets").error(404, "NOT_FOUND");
        admin.send("POST", "/tasks/log-level?logger=ROOT&level=DEBUG", "").error(404, "NOT_FOUND");
        api.get("/threads").error(404, "NOT_FOUND");

        api.send(
                        "POST",
                        "/api/secrets",
                        "{'name':'db','data':{'k':'CANARY'}}",
                        "User-Agent",
                        "CANARY",
                        "Referer",
                        "CANARY")
                .data(201);
        api.get("/api/secrets/name/CANARY?namespace=default&token=CANARY");
        api.get("/CANARY?link=CANARY").error(404, "NOT_FOUND");
        api.send("CANARY", "/api/secrets", "").error(405, "METHOD_NOT_ALLOWED");
        new Api(api.url(), "CANARY").send("POST", "/api/tokens/redeem", "").error(401, "TOKEN_INVALID");
        try (Socket malformed = new Socket(InetAddress.getLoopbackAddress(), port)) {
            malformed.getOutputStream().write("GET /%zzCANARY HTTP/1.1\r\nHost: CANARY CANARY\r\n\r\n".getBytes(UTF_8));
            assertThat(new String(malformed.getInputStream().readAllBytes(), UTF_8))
                    .startsWith("HTTP/1.1 400");
        }
        server.signal("TERM");
        server.awaitExit();

        String requests = Files.readString(user.home.resolve("etc/logs/requests.log"));
        String log = Files.readString(user.home.resolve("etc/logs/server.log"));
        assertThat(requests)
                .containsPattern("(?m)^127\\.0\\.0\\.1 - [0-9a-f-]{36} \\[.*] \"POST /api/secrets\" 201 \\d+ \\d+$")
                .contains("\"GET /api/secrets/name/{name}\"", "\"GET /threads\" 401", "\"-\" 404", "\"-\" 400");
        assertThat(log).contains(" INFO  Server: Started", " DEBUG ");
        assertThat(requests + log + server.output()).doesNotContain("CANARY", api.token(), viewer, "kafka-password");
    }

    @Test
    void aNewCertificateIsServedAndTrustedByTheOtherServersWithoutARestart() throws IOException {
        configure("tls: {certificate: live.crt, key: live.key}\n");
        Path etc = user.home.resolve("etc");
        Tools.certificate(etc, "old");
        Tools.certificate(etc, "new");
        install("old.crt", "live.crt");
        install("old.key", "live.key");
        Daemon server = user.start("server etc/config.yml").awaitOutput("Sign in with");
        assertThat(server.output()).doesNotContain("admin port");
        Daemon other = user.start("server etc/config.yml --data-dir other --port " + otherPort);
        String url = "https://127.0.0.1:" + port;
        user.cli(login(port, "old.crt")).ok();
        Daemon agent = user.startAgent(url, "worker", "--ca-file", "etc/old.crt", "--no-sandbox");
        user.cli("service create app -- sh -c", "echo up; sleep 600").ok();
        other.awaitOutput("Sign in with");

        install("new.crt", "live.crt");
        server.awaitOutput("the old one stays in use");
        eventually().untilAsserted(() -> assertThat(user.cli("status").out()).contains("cannot be reloaded"));
        install("new.key", "live.key");
        server.awaitOutput("Reloaded the TLS certificate");
        other.awaitOutput("Reloaded the TLS certificate");

        assertThat(user.cli(login(port, "old.crt")).fails(6)).contains("no known authority");
        user.cli(login(port, "new.crt")).ok();
        // The agent trusts only the old certificate, so its connection has lasted. The other server reaches it through
        // this one.
        user.cli(login(otherPort, "new.crt")).ok();
        user.awaitLogs("service logs app", "up");
        eventually().until(() -> user.cli("status").code() == 0);
        agent.signal("TERM");
        agent.awaitExit();
    }

    @Test
    void clientCommandsLoadNoClassOfDropwizard() {
        Api api = SharedDev.get().api();
        user.env.putAll(
                Map.of("STARK_URL", api.url(), "STARK_TOKEN", api.token(), "STARK_JAVA_OPTS", "-verbose:class"));
        // With a class archive, the launcher turns the JVM's log off.
        Tools.sh(user.home, "cp -R '" + User.installed() + "' plain; rm -f plain/lib/*.jsa");
        // The launcher runs the last three from the server's jar, which has Dropwizard on its class path.
        for (String command : List.of("status", "logout", "completion bash", "--help")) {
            ProcessBuilder plain = user.process(User.words(command));
            plain.command().set(0, user.home.resolve("plain/bin/stark").toString());
            List<String> loaded = Tools.run(plain, new byte[0]).out().lines().toList();
            assertThat(loaded).anyMatch(line -> line.contains(" dev.stark.cli.StarkCli "));
            assertThat(loaded.stream()
                            .filter(line -> line.matches(
                                    ".* (io\\.dropwizard|com\\.codahale|org\\.eclipse\\.jetty|org\\.glassfish)\\..*")))
                    .as(command)
                    .isEmpty();
        }
    }

    @Test
    void everyJarThatAManifestNamesIsInTheDistribution() throws IOException {
        Path lib = User.installed().resolve("lib");
        try (DirectoryStream<Path> programs = Files.newDirectoryStream(lib, "stark-{cli,server}-*.jar")) {
            assertThat(StreamSupport.stream(programs.spliterator(), false))
                    .hasSize(2)
                    .allSatisfy(program -> {
                        try (JarFile jar = new JarFile(program.toFile())) {
                            assertThat(jar.getManifest()
                                            .getMainAttributes()
                                            .getValue("Class-Path")
                                            .split(" ", -1))
                                    .allSatisfy(name ->
                                            assertThat(lib.resolve(name)).exists());
                        }
                    });
        }
    }

    private void configure(String yaml) throws IOException {
        user.env.put("STARK_MASTER_KEY", "a master key that is long enough");
        Files.writeString(
                Files.createDirectory(user.home.resolve("etc")).resolve("config.yml"),
                "dataDir: data\nport: " + port + "\n"
                        + SharedKafka.yaml(SharedKafka.get().newCluster(1)) + yaml);
    }

    private void install(String from, String to) throws IOException {
        Files.copy(
                user.home.resolve("etc").resolve(from), user.home.resolve("etc").resolve(to), REPLACE_EXISTING);
    }

    private String login(int to, String authority) {
        return "login --url https://127.0.0.1:%d --ca-file %s --token-file %s"
                .formatted(to, user.home.resolve("etc").resolve(authority), user.home.resolve("etc/data/admin.token"));
    }

    private static String token(Api api, String request) {
        return api.send("POST", "/api/tokens", request)
                .data(201)
                .at("/token/token")
                .asText();
    }
}
