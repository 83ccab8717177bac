package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.Api;
import dev.stark.crypto.MasterKey;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.server.harness.Brokers;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A byte changes on the embedded broker's disk, or on that of the user's own Kafka. */
@org.junit.jupiter.api.Tag("slow")
@Tag("slow")
class RecoveryIT {
    private final User user = new User();
    private final Path data = user.home.resolve("data");
    private final int port = Tools.freePort();
    private final String url = "http://127.0.0.1:" + port;
    private final String marker = Tools.sleepMarker();
    private String settings = "--data-dir data";
    private Path logs = data.resolve("kafka");
    private Daemon server;
    private Api api;

    @BeforeEach
    void chooseAKey() {
        user.env.put("STARK_MASTER_KEY", "a key that is long enough");
    }

    @AfterEach
    void stop() throws IOException {
        user.close();
    }

    @Test
    void damageIsLoudIsNeverCutAndWithABackupLosesNothing() throws Exception {
        Tools.require("bwrap");
        start();
        user.startAgent(url, "node");
        user.cli("secret create hit-here --from-literal k=v").ok();
        user.cli("backup " + user.home.resolve("b.backup")).ok();
        user.cli("secret create db --from-literal k=after-the-backup").ok();
        user.cli("service create app -s db -- sh -c", "echo $K; exec sleep " + marker)
                .ok();
        Api revoked = newToken("ci");
        List<ProcessHandle> pod = eventually().until(() -> Tools.sleepers(marker), found -> found.size() == 1);
        stopCleanly();
        Path segment = flip("events", "hit-here");

        start();
        assertThat(user.cli("status")).satisfies(status -> {
            assertThat(status.code()).isEqualTo(6);
            assertThat(status.out())
                    .contains("the log is damaged", "stark recover")
                    .doesNotContain("in working order");
        });
        api.get("/health").error(503, "SERVICE_UNAVAILABLE");
        assertThat(api.get("/metrics").text()).contains("stark_log_damaged 1");
        assertThat(user.cli("backup " + user.home.resolve("c.backup")).fails(6)).contains("the log is damaged");
        assertThat(user.cli("secret create more --from-literal k=v").fails(6)).contains("the log is damaged");
        user.cli("secret get db").ok();
        user.cli("token revoke ci").ok();

        server.kill();
        byte[] before = Files.readAllBytes(segment);
        assertThat(user.stark("server --port " + port + " " + settings).fails(1))
                .contains("is damaged at byte", "stark recover --data-dir");
        assertThat(user.stark("recover --backup b.backup " + settings).err())
                .contains("nobody answered, so nothing was changed");
        assertThat(segment).hasBinaryContent(before);

        assertThat(user.stark("recover --force --backup b.backup " + settings).ok())
                .contains("Nothing is known to be lost");
        start();
        revoked.get("/api/secrets").error(401, "TOKEN_INVALID");
        user.cli("secret get hit-here").ok();
        user.awaitLogs("service logs app", "after-the-backup");
        assertThat(Tools.sleepers(marker)).isEqualTo(pod);
        user.cli("audit verify").ok();
        api.get("/health").data(200);
        assertThat(user.cli("status").out())
                .contains(
                        "copies of data keys are kept",
                        data.resolve("damaged/recovery-").toString());
        PrivateFiles.deleteTree(data.resolve("damaged"));
        user.cli("status").ok();
    }

    @Test
    void withNoBackupItSaysWhatIsLostRevokesAgainAndSurvivesBeingCutShort() throws Exception {
        start();
        user.cli("secret create db --from-literal k=one").ok();
        user.cli("secret create gone --from-literal k=v").ok();
        user.cli("secret update db --from-literal k=two").ok();
        Api revoked = newToken("ci");
        Api lost = newToken("hit-token");
        user.cli("token revoke ci").ok();
        user.cli("secret create hit-secret --from-literal k=v").ok();
        user.cli("secret destroy db --version 1 --force").ok();
        user.cli("secret delete gone --force").ok();
        user.cli("secret update db --from-literal k=three").ok();
        stopCleanly();
        flip("events", "hit-token");
        flip("events", "hit-secret");

        assertThat(user.stark("recover --dry-run " + settings).ok())
                .containsSubsequence(
                        "Lost revocations:",
                        "token \"ci\" is revoked again",
                        "version 1 of secret \"db\" is destroyed again",
                        "secret \"gone\" is deleted again",
                        "token \"hit-token\" is lost",
                        "secret \"db\" goes back from version 3 to 2",
                        "secret \"hit-secret\" is lost");
        killOnceTheOldLogIsGone(user.start("recover --force " + settings));
        assertThat(user.stark("server --port " + port + " " + settings).fails(1))
                .contains("run 'stark recover' again");
        user.stark("recover --force " + settings).ok();

        start();
        revoked.get("/api/secrets").error(401, "TOKEN_INVALID");
        lost.get("/api/secrets").error(401, "TOKEN_INVALID");
        assertThat(api.get("/api/secrets").data(200).at("/secrets").findValuesAsText("name"))
                .contains("db")
                .doesNotContain("gone", "hit-secret");
        assertThat(user.cli("secret rollback db --to 1").fails(4)).contains("destroyed");
        assertThat(user.stark("run -s db -- printenv K").ok()).isEqualTo("two\n");
        assertThat(user.cli("audit log --resource backup -o json").ok())
                .contains("log.recovered", "is revoked again", "goes back from version 3 to 2");
        user.cli("audit verify").ok();
    }

    @Test
    void aRecoveryThatGoesOnDoesNotTakeADestroyedKeyFromABackup() throws Exception {
        start();
        user.cli("secret create db --from-literal k=one").ok();
        user.cli("secret update db --from-literal k=two").ok();
        user.cli("backup " + user.home.resolve("b.backup")).ok();
        Path segment = segmentOf("events");
        long size = Files.size(segment);
        user.cli("secret destroy db --version 1 --force").ok();
        stopCleanly();
        try (FileChannel file = FileChannel.open(segment, StandardOpenOption.WRITE)) {
            file.truncate(size);
        }
        PrivateFiles.deleteTree(data.resolve("state"));

        killOnceTheOldLogIsGone(user.start("recover --force --backup b.backup " + settings));
        user.stark("recover --force --backup b.backup " + settings).ok();

        start();
        assertThat(user.cli("secret rollback db --to 1").fails(4)).contains("destroyed");
    }

    @Test
    void aLogWhoseEndIsGoneIsRefusedEvenWithoutTheReadModelsAndDamagedKeysAreNamed() throws Exception {
        start();
        user.cli("secret create hit-key --from-literal k=v").ok();
        newToken("ci");
        Path segment = segmentOf("events");
        long size = Files.size(segment);
        user.cli("token revoke ci").ok();
        stopCleanly();
        try (FileChannel file = FileChannel.open(segment, StandardOpenOption.WRITE)) {
            file.truncate(size);
        }
        Files.delete(logs.resolve(".kafka_cleanshutdown"));
        PrivateFiles.deleteTree(data.resolve("state"));
        assertThat(user.stark("server --port " + port + " " + settings).err())
                .contains("Kafka has lost events", "stark recover");

        flip("keys", "hit-key");
        assertThat(user.stark("recover --force " + settings).ok())
                .contains("WILL WORK AGAIN", "token \"ci\"", "secret \"hit-key\" has no data key");
        PrivateFiles.deleteTree(data.resolve("damaged"));
        start();
        eventually()
                .untilAsserted(
                        () -> assertThat(user.cli("status").out()).contains("lost the data key", "default/hit-key"));
        user.cli("secret update hit-key --replace --from-literal k=again").ok();
        user.cli("status").ok();
    }

    @Test
    void onYourOwnKafkaDamageIsFoundWhileTheServerRunsAndRecoveredInPlace() throws Exception {
        Brokers broker = new Brokers(user, 1, Map.of());
        KafkaAccess kafka =
                new KafkaAccess(Map.of("bootstrap.servers", broker.addresses()), "stark", 1, 1, Duration.ofHours(1));
        Files.writeString(user.home.resolve("config.yml"), SharedKafka.yaml(kafka));
        settings = "config.yml --data-dir data";
        logs = Tools.files(user.home).stream()
                .filter(file -> file.endsWith("meta.properties"))
                .findFirst()
                .orElseThrow()
                .getParent();
        start();
        user.cli("secret create hit-here --from-literal k=v").ok();
        user.cli("backup " + user.home.resolve("b.backup")).ok();
        user.cli("secret create later --from-literal k=kept").ok();
        flip("events", "hit-here");
        assertThat(user.cli("backup " + user.home.resolve("c.backup")).fails(6)).contains("the log is damaged");
        stopCleanly();

        start();
        eventually().until(() -> api.get("/health").status() == 503);
        Files.createDirectory(user.home.resolve("other"));
        assertThat(user.stark("recover --force config.yml --data-dir other").fails(1))
                .contains("stop them all first");
        stopCleanly();
        assertThat(user.stark("recover --force --backup b.backup --data-dir data")
                        .fails(1))
                .contains("has no embedded broker");
        Files.writeString(
                user.home.resolve("two.yml"), SharedKafka.yaml(kafka).replace("\"partitions\":1", "\"partitions\":2"));
        assertThat(user.stark("recover --force two.yml --data-dir data").fails(1))
                .contains("was made with 1 partitions");
        flip(
                "cluster",
                MasterKey.fromPassphrase(user.env.get("STARK_MASTER_KEY")).id());

        Daemon recovery = user.start("recover --force --backup b.backup " + settings);
        eventually().pollInterval(Duration.ofMillis(10)).until(() -> !Files.exists(logs.resolve("stark.events-0")));
        recovery.kill();
        assertThat(recovery.output()).contains("Nothing is known to be lost");
        assertThat(user.stark("server --port " + port + " config.yml --data-dir other")
                        .fails(1))
                .contains("is being recovered");
        user.stark("recover --force --backup b.backup " + settings).ok();
        start();
        assertThat(user.stark("run -s later -- printenv K").ok()).isEqualTo("kept\n");
        user.cli("audit verify").ok();
    }

    private void start() {
        server = user.start("server --port " + port + " " + settings).awaitOutput("is ready");
        api = Api.of(port, data);
        user.env.putAll(Map.of("STARK_URL", url, "STARK_TOKEN", api.token()));
    }

    private void killOnceTheOldLogIsGone(Daemon recovery) {
        eventually()
                .until(() -> Files.exists(data.resolve("recovering"))
                        && Files.exists(logs.resolve("stark.events-0"))
                        && !Files.exists(logs.resolve(".kafka_cleanshutdown")));
        recovery.kill();
    }

    private void stopCleanly() {
        server.signal("TERM");
        server.awaitExit();
    }

    private Api newToken(String name) {
        return new Api(
                url, user.cli("token create " + name + " --role viewer").ok().strip());
    }

    private Path segmentOf(String topic) throws IOException {
        return PrivateFiles.list(logs.resolve("stark." + topic + "-0")).stream()
                .filter(file -> file.toString().endsWith(".log"))
                .findFirst()
                .orElseThrow();
    }

    /** In place, in the first record that has the text. */
    private Path flip(String topic, String text) throws IOException {
        Path segment = segmentOf(topic);
        try (FileChannel file = FileChannel.open(segment, StandardOpenOption.WRITE)) {
            file.write(
                    ByteBuffer.wrap(new byte[] {'H'}),
                    Files.readString(segment, ISO_8859_1).indexOf(text));
        }
        return segment;
    }
}
