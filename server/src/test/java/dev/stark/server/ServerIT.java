package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.command.Sender;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** {@code stark server} with separate agents. */
@Tag("slow")
class ServerIT {
    @AutoClose
    private final User user = new User();

    private final int port = Tools.freePort();

    private void configure(String yaml) throws IOException {
        user.env.put("STARK_MASTER_KEY", "a master key that is long enough");
        Files.writeString(user.home.resolve("config.yml"), "dataDir: data\nport: " + port + "\n" + yaml);
    }

    @Test
    void agentsJoinOverPinnedTlsOutliveTheServerAndAreCutOffWhenDeleted() throws Exception {
        Tools.require("bwrap");
        assertThat(user.stark("server").fails(1)).contains("the master key is needed");
        configure("tls: {}\n");
        String url = "https://127.0.0.1:" + port;
        Daemon server = user.start("server config.yml").awaitOutput("Sign in with");
        String login = server.output()
                .lines()
                .filter(line -> line.startsWith("Sign in with: stark "))
                .findFirst()
                .orElseThrow()
                .substring("Sign in with: stark ".length());
        assertThat(user.cli(login.replaceFirst("--pin \\w+", "--pin " + "0".repeat(64)))
                        .fails(6))
                .contains("not the pinned one");
        assertThat(user.cli(login.replaceFirst("--pin \\w+ ", "")).fails(6)).contains("no known authority");
        user.cli(login).ok();

        String marker = Tools.sleepMarker();
        user.cli("secret create db --from-literal k=v").ok();
        assertThat(user.cli("service create app -s db -- sh -c", "echo $K; exec sleep " + marker)
                        .ok())
                .contains("no node is online");
        String token = user.cli("node token one").ok().strip();
        Daemon one = user.start("node agent start --data-dir one --url " + url + " --token " + token);
        user.awaitLogs("service logs app", "v");
        assertThat(user.stark("node agent start --data-dir thief --url " + url + " --token " + token)
                        .fails(5))
                .contains("has been used");
        String brief = user.cli("node token late --ttl 1s").ok().strip();

        List<ProcessHandle> pods = eventually().until(() -> Tools.sleepers(marker), found -> found.size() == 1);
        server.kill();
        PrivateFiles.deleteTree(user.home.resolve("data/state"));
        user.start("server config.yml").awaitOutput("Sign in with");
        user.awaitLogs("service logs app", "v");
        assertThat(Tools.sleepers(marker)).isEqualTo(pods);
        assertThat(user.stark("node agent start --data-dir late --url " + url + " --token " + brief)
                        .fails(5))
                .contains("expired");

        one.kill();
        eventually()
                .untilAsserted(
                        () -> assertThat(user.cli("pod list").ok()).contains("unknown", "node \"one\" is offline"));
        assertThat(user.cli("service logs app").fails(6)).contains("offline");
        one = user.start("node agent start --data-dir one");
        user.awaitLogs("service logs app", "v");

        user.startAgent(url, "two");
        user.cli("node delete one --force").ok();
        assertThat(one.awaitExit()).isEqualTo(5);
        assertThat(user.home.resolve("one/node.key")).doesNotExist();
        eventually()
                .untilAsserted(() ->
                        assertThat(user.cli("pod list --status running").ok()).contains("two"));
        assertThat(user.cli("pod list --status failed").ok()).contains("node \"one\" was deleted");
        assertThat(user.cli("node list -o json").json().findValuesAsText("name"))
                .containsExactly("two");
        eventually().until(() -> Tools.sleepers(marker).size() == 1);
    }

    @Test
    void onAnExternalKafkaAnOutageGetsA503WithinTheDeadlineAndIsOutlasted() throws Exception {
        SharedKafka kafka = SharedKafka.get();
        Tools.certificate(user.home, "api");
        configure(SharedKafka.yaml(kafka.newCluster(3)) + "tls: {certificate: api.crt, key: api.key}\n");
        Daemon server = user.start("server config.yml").awaitOutput("Sign in with");
        String url = "https://127.0.0.1:" + port;
        user.cli("login --url " + url + " --ca-file " + user.home.resolve("api.crt") + " --token-file "
                        + user.home.resolve("data/admin.token"))
                .ok();
        Files.writeString(user.home.resolve("utf16.crt"), Files.readString(user.home.resolve("api.crt")), UTF_16);
        user.startAgent(url, "worker", "--ca-file", "utf16.crt", "--no-sandbox");
        for (String namespace : List.of("a", "b", "c", "d")) {
            user.cli("namespace create " + namespace).ok();
            user.cli("secret create db --from-literal k=" + namespace + " -n " + namespace)
                    .ok();
            user.cli("service create app -s db -n " + namespace + " -- sh -c", "echo $K; sleep 600")
                    .ok();
            user.awaitLogs("service logs app -n " + namespace, namespace);
        }

        kafka.kill();
        try {
            Instant start = Instant.now();
            assertThat(user.cli("secret create during --from-literal k=v").fails(6))
                    .contains("outcome unknown");
            assertThat(Duration.between(start, Instant.now())).isLessThan(Sender.PATIENCE.plusSeconds(5));
            assertThat(user.cli("secret list -A -o json").json()).hasSize(4);
        } finally {
            kafka.start();
        }
        eventually()
                .until(() ->
                        user.cli("secret update db -n a --from-literal k=after").code() == 0);
        user.awaitLogs("service logs app -n a", "after");
        user.cli("secret get during").fails(3);
        assertThat(server.output()).doesNotContain("kafka-password");
    }
}
