package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.Programs;
import dev.stark.api.Api;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The life of {@code stark dev}, through the real command. */
@Tag("slow")
class DevIT {
    @AutoClose
    private final User user = new User();

    private final int port = Tools.freePort();
    private final Path data = user.home.resolve("data");
    private final String dev = "dev --data-dir data --port " + port;

    @Test
    void aSecretReachesItsPodsAndEverythingSurvivesKillAndTheLossOfAllState() throws Exception {
        String marker = Tools.sleepMarker();
        Tools.certificate(user.home, "api");
        Daemon server = user.start(dev);
        user.stark(
                        "secret create db-creds --from-literal username=admin --from-literal password=s3cret --inject env --prefix DB_")
                .ok();
        user.stark(
                        "secret create api-cert --type tls --from-file tls.crt=api.crt --from-file tls.key=api.key --inject volume --mount-path /etc/ssl/certs --file-mapping tls.crt:server.crt")
                .ok();
        user.stark(
                        "service create my-api --replicas 2 --secret db-creds --secret api-cert -- sh -c",
                        "echo \"user $DB_USERNAME\"; ls \"$STARK_POD_ROOT/etc/ssl/certs\"; sleep " + marker)
                .ok();
        String[] bothPods = {"user admin", "server.crt", "tls.key", "user admin", "server.crt", "tls.key"};
        user.awaitLogs("service logs my-api", bothPods);
        assertThat(server.output())
                .contains("Ready at")
                .hasLineCount(Programs.findTool("bwrap").isPresent() ? 8 : 9);
        assertThat(Files.getPosixFilePermissions(data.resolve("admin.token")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        Api api = Api.of(port, data);
        List<String> pods = api.get("/api/pods").data(200).findValuesAsText("id");
        Path secretFiles = Path.of(Files.readString(data.resolve("agent/runtime-directory")));

        Set<String> acknowledged = writeUntilKilled(api, server);
        eventually().until(() -> Tools.sleepers(marker).isEmpty() && !Files.exists(secretFiles));
        server = user.start(dev);
        user.awaitLogs("service logs my-api", bothPods);
        assertThat(api.get("/api/secrets").data(200).findValuesAsText("name")).containsAll(acknowledged);
        assertThat(api.get("/api/pods").data(200).findValuesAsText("id")).isEqualTo(pods);
        eventually().until(() -> Tools.sleepers(marker).size() == 2);

        String keyed = "{'name':'keyed','data':{'k':'v'}}";
        JsonNode first = api.send("POST", "/api/secrets", keyed, "Idempotency-Key", "once")
                .data(201);
        List<String> reads = List.of("/api/secrets", "/api/secrets/name/api-cert", "/api/namespaces", "/api/services");
        eventually()
                .until(() -> api.get("/api/pods")
                        .data(200)
                        .get("pods")
                        .valueStream()
                        .map(pod -> pod.get("restarts").asText())
                        .toList()
                        .equals(List.of("1", "1")));
        List<String> before = reads.stream().map(path -> api.get(path).text()).toList();
        JsonNode history =
                api.get("/api/pods/" + pods.get(0) + "/history").data(200).get("history");
        stopWithCtrlC(server, data);

        PrivateFiles.deleteTree(data.resolve("state"));
        user.start(dev).awaitOutput("Ready at");
        assertThat(reads.stream().map(path -> api.get(path).text())).isEqualTo(before);
        assertThat(api.get("/api/pods/" + pods.get(0) + "/history").data(200).get("history"))
                .containsSequence(history);
        assertThat(api.send("POST", "/api/secrets", keyed, "Idempotency-Key", "once")
                        .data(201))
                .isEqualTo(first);
        user.cli("secret create db-creds --from-literal a=b").fails(4);
        user.awaitLogs("service logs my-api", bothPods);
        user.cli("secret update db-creds --from-literal username=root").ok();
        eventually()
                .untilAsserted(
                        () -> assertThat(user.cli("service logs my-api").ok().lines())
                                .filteredOn(line -> line.endsWith("user root"))
                                .hasSize(2));
    }

    @Test
    void aTakenPortALockedDirectoryAndAWrongKeyEachGetOneSentenceAndChangeNothing() throws Exception {
        user.env.put("STARK_MASTER_KEY", "the right key");
        Daemon server = user.start(dev).awaitOutput("Ready at");
        assertThat(user.stark("dev --data-dir other --port " + port).fails(1)).contains("port " + port);
        assertThat(user.home.resolve("other")).doesNotExist();
        assertThat(user.stark("dev --data-dir data --port " + Tools.freePort()).fails(1))
                .contains("in use by another");

        user.cli("node delete local --force").ok();
        server.awaitOutput("was deleted");
        Api.of(port, data).get("/ready").error(503, "SERVICE_UNAVAILABLE");
        stopWithCtrlC(server, data);
        Map<Path, FileTime> before = modificationTimes();
        user.env.put("STARK_MASTER_KEY", "a wrong key");
        assertThat(user.stark(dev).fails(1)).contains("master key is not the one");
        user.env.remove("STARK_MASTER_KEY");
        assertThat(user.stark(dev).fails(1)).contains("set STARK_MASTER_KEY");
        Files.createDirectory(data.resolve("ephemeral"));
        assertThat(user.stark(dev + " --ephemeral").fails(1)).contains("not empty");
        assertThat(modificationTimes()).isEqualTo(before);
    }

    @Test
    void aLogThatLostItsEndIsRefusedEvenAfterAKill() {
        Daemon server = user.start(dev).awaitOutput("Ready at");
        server.signal("STOP");
        Tools.sh(data, "cp -Rp kafka ../earlier");
        server.signal("CONT");
        user.cli("secret create late --from-literal a=b").ok();
        server.kill();
        Tools.sh(data, "rm -r kafka && mv ../earlier kafka");

        server = user.start(dev);
        assertThat(server.awaitExit()).isEqualTo(1);
        assertThat(server.output()).contains("Kafka has lost records");
    }

    @Test
    void anEphemeralServerRunsBesideAnotherWithoutASandboxAndKeepsNothing() throws Exception {
        SharedDev other = SharedDev.get();
        user.cli("login --url " + other.api().url() + " --token-file "
                        + other.data().resolve("admin.token"))
                .ok();
        String credentials = Files.readString(user.home.resolve(".stark/credentials.json"));
        Path broken = Files.writeString(
                Files.createDirectory(user.home.resolve("bin")).resolve("bwrap"),
                "#!/bin/sh\ncat <&3 >/dev/null; echo no user namespaces >&2; exit 1\n");
        Files.setPosixFilePermissions(broken, PosixFilePermissions.fromString("rwx------"));
        user.env.put("PATH", broken.getParent() + ":" + System.getenv("PATH"));
        assertThat(user.stark("node agent start --url http://127.0.0.1:" + port + " --token unspent")
                        .fails(1))
                .contains("no user namespaces", "--no-sandbox");

        Daemon server = user.start(dev + " --ephemeral").awaitOutput("The CLI stays signed in");
        assertThat(server.output()).contains("Pods run without a sandbox");
        assertThat(user.home.resolve(".stark/credentials.json")).hasContent(credentials);
        Api api = Api.of(port, data);
        api.get("/ready").data(200);
        user.env.putAll(Map.of("STARK_URL", api.url(), "STARK_TOKEN", api.token()));
        user.cli("secret create conf --from-literal a=b --mount-path /etc/app").ok();
        user.cli("service create app --secret conf -- sh -c", "cat \"$STARK_POD_ROOT/etc/app/a\"; echo; sleep 600")
                .ok();
        user.awaitLogs("service logs app", "b");
        assertThat(user.cli("pod list -o json").json().findValuesAsText("isolation"))
                .containsExactly("none");
        stopWithCtrlC(server, data);
        assertThat(data).doesNotExist();
    }

    private static void stopWithCtrlC(Daemon server, Path data) throws IOException {
        Path secretFiles = Path.of(Files.readString(data.resolve("agent/runtime-directory")));
        List<ProcessHandle> descendants = server.handle().descendants().toList();
        server.signal("INT");
        assertThat(server.awaitExit()).isEqualTo(130);
        assertThat(secretFiles).doesNotExist();
        // A zombie has no command.
        eventually()
                .until(() -> descendants.stream()
                        .allMatch(process -> process.info().command().isEmpty()));
    }

    private static Set<String> writeUntilKilled(Api api, Daemon server) throws InterruptedException {
        Set<String> acknowledged = ConcurrentHashMap.newKeySet();
        ExecutorService writers = Executors.newFixedThreadPool(8);
        IntStream.range(0, 8)
                .forEach(writer -> writers.execute(() -> {
                    for (int i = 0; i < 10_000 && server.handle().isAlive(); i++) {
                        String name = "w" + writer + "-" + i;
                        if (api.sendAsync("POST", "/api/secrets", "{'name':'" + name + "','data':{'k':'v'}}")
                                .handle((answer, lost) -> answer != null && answer.status() == 201)
                                .join()) {
                            acknowledged.add(name);
                        }
                    }
                }));
        eventually().until(() -> acknowledged.size() >= 200);
        server.kill();
        writers.shutdown();
        assertThat(writers.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
        return acknowledged;
    }

    private Map<Path, FileTime> modificationTimes() throws IOException {
        Map<Path, FileTime> times = new HashMap<>();
        for (Path file : Stream.concat(Tools.files(data).stream(), Tools.files(user.home.resolve(".stark")).stream())
                .toList()) {
            times.put(file, Files.getLastModifiedTime(file));
        }
        return times;
    }
}
