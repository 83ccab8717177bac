package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stark.api.Api;
import dev.stark.crypto.MasterKey;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What can still be had from a server's files, after destroying, rotating the master key, and moving to another Kafka. */
@Tag("slow")
class ForgettingIT {
    private static final Duration WINDOW = Duration.ofSeconds(10);
    private static final String OLD_KEY = "the first master key, long enough";
    private static final String NEW_KEY = "the second master key, long enough";

    @AutoClose
    private final User user = new User();

    private final int port = Tools.freePort();
    private final String url = "http://127.0.0.1:" + port;
    private final Path data = user.home.resolve("data");
    private final Path keyFile = user.home.resolve("master.key");
    private final String marker = Tools.sleepMarker();

    @Test
    void destroyedKeysAndAnOldMasterKeyLeaveTheDiskAndABackupMovesTheClusterWithNoPodRestarted() throws Exception {
        Files.writeString(keyFile, OLD_KEY + "\n");
        user.env.putAll(Map.of("STARK_MASTER_KEY_FILE", keyFile.toString(), "STARK_URL", url));
        String embedded = "server --data-dir data --forget-after " + WINDOW.toSeconds() + "s --port " + port;
        Daemon server = user.start(embedded).awaitOutput("Sign in with");
        user.env.put("STARK_TOKEN", Api.of(port, data).token());
        user.startAgent(url, "worker", "--no-sandbox");
        user.cli("secret create db --from-literal k=one --mount-path /m").ok();
        user.cli("secret create doomed --from-literal k=doomed --mount-path /d").ok();
        user.cli("service create app -s db -s doomed -- sleep " + marker).ok();
        List<ProcessHandle> pods = eventually().until(() -> Tools.sleepers(marker), found -> found.size() == 1);

        List<String> doomed = new ArrayList<>(wrappedKeys(OLD_KEY));
        doomed.addAll(sealedPayloads());
        assertThat(doomed).as("three cluster keys, two data keys and a payload").hasSizeGreaterThanOrEqualTo(6);
        List<String> clusterKeys = wrappedKeys(OLD_KEY, data.resolve("kafka/stark.cluster-0"));
        doomed.removeAll(clusterKeys);
        user.cli("secret update db --from-literal k=two --wait").ok();
        user.cli("secret destroy db --version 1 --force").ok();
        user.cli("secret delete doomed --force --ignore-in-use").ok();
        awaitWithinTheWindow(() -> holding(doomed).isEmpty());
        assertThat(user.cli("secret rollback db --to 1").fails(4)).contains("destroyed");

        assertThat(user.cli("key rotate").fails(4)).contains("still gives the present key");
        Files.writeString(keyFile, NEW_KEY + "\r\n");
        user.cli("key rotate").ok();
        Files.writeString(keyFile, OLD_KEY);
        assertThat(user.cli("key rotate").fails(4)).contains("was retired");
        Files.writeString(keyFile, NEW_KEY);
        awaitWithinTheWindow(() -> wrappedKeys(OLD_KEY).isEmpty());
        assertThat(wrappedKeys(NEW_KEY)).hasSizeGreaterThanOrEqualTo(5);
        Path checkpoint = user.home.resolve("checkpoint.json");
        user.cli("audit verify --save-checkpoint " + checkpoint).ok();

        user.cli("backup " + user.home.resolve("stark.backup")).ok();
        user.cli("secret update db --from-literal k=after-the-backup --wait").ok();
        server.kill();
        Files.writeString(keyFile, OLD_KEY);
        assertThat(user.stark(embedded).fails(1)).contains("master key is not the one");
        Files.writeString(keyFile, NEW_KEY);
        restoreElsewhere(checkpoint);
        assertThat(Tools.sleepers(marker)).isEqualTo(pods);
    }

    private void restoreElsewhere(Path checkpoint) throws Exception {
        assertThat(user.stark("audit verify --file stark.backup --checkpoint " + checkpoint)
                        .ok())
                .contains("are whole");
        assertThat(user.stark("audit log --file stark.backup --resource secret/doomed")
                        .ok())
                .contains("secret.created", "pod.delivered", "secret.deleted");
        KafkaAccess target = SharedKafka.get().newCluster(3);
        Files.writeString(
                user.home.resolve("config.yml"), "dataDir: moved\nport: " + port + "\n" + SharedKafka.yaml(target));
        Tools.sh(user.home, "head -c 2000 stark.backup > cut.backup");
        Files.createFile(Files.createDirectory(user.home.resolve("halted")).resolve("restoring"));
        assertThat(user.stark("server --data-dir halted").fails(1)).contains("was cut short");
        assertThat(user.stark("restore cut.backup config.yml").fails(1)).contains("altered or cut short");
        assertThat(TopicAdmin.with(target, TopicAdmin::names)).noneMatch(name -> name.startsWith(target.prefix()));
        assertThat(user.stark("restore stark.backup --data-dir data").fails(1)).contains("already holds a cluster");
        user.stark("restore stark.backup config.yml").ok();
        assertThat(user.stark("restore stark.backup config.yml").fails(1)).contains("needs an empty Kafka");

        user.start("server config.yml").awaitOutput("Sign in with");
        String pod = user.cli("pod list -o json").json().get(0).get("id").asText();
        Supplier<String> held = () -> user.cli("pod exec " + pod + " -- sh -c", "cat $STARK_POD_ROOT/m/k")
                .out();
        eventually().until(() -> held.get().equals("two"));
        user.cli("secret create db --from-literal k=x").fails(4);
        user.cli("secret update db --from-literal k=three --wait").ok();
        assertThat(held.get()).isEqualTo("three");
        user.cli("audit verify --checkpoint " + checkpoint).ok();
    }

    /** The broker is idle meanwhile. */
    private static void awaitWithinTheWindow(Callable<Boolean> gone) {
        await().atMost(WINDOW).pollInterval(Duration.ofMillis(250)).until(gone);
    }

    private List<String> wrappedKeys(String passphrase) {
        return wrappedKeys(passphrase, data);
    }

    /** In any record, a wrapped key is the master key's id and then 60 bytes, each after its length. */
    private static List<String> wrappedKeys(String passphrase, Path under) {
        return search(
                under, Pattern.compile(MasterKey.fromPassphrase(passphrase).id() + "x(.{60})", Pattern.DOTALL));
    }

    /** A stretch from inside the sealed part of each delivery, which follows the name of its last secret. */
    private List<String> sealedPayloads() {
        return search(data.resolve("kafka/stark.payloads-0"), Pattern.compile("doomed.{8}(.{60})", Pattern.DOTALL));
    }

    private List<Path> holding(List<String> needles) {
        Map<Path, String> contents = Tools.contents(data);
        contents.values().removeIf(content -> needles.stream().noneMatch(content::contains));
        return List.copyOf(contents.keySet());
    }

    private static List<String> search(Path under, Pattern pattern) {
        return Tools.contents(under).values().stream()
                .flatMap(content -> pattern.matcher(content).results())
                .map(match -> match.group(1))
                .distinct()
                .toList();
    }
}
