package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.api.Api;
import dev.stark.crypto.MasterKey;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.projector.audit.Backup;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class ScheduledBackupsIT {
    @Test
    void aFailureShowsOnEveryServerUntilABackupIsTaken() throws Exception {
        KafkaAccess kafka = SharedKafka.get().newCluster(1).asShared(Map.of());
        try (User user = new User();
                Lifetime lifetime = new Lifetime()) {
            Api other = InProcessServer.start(kafka, user.home.resolve("other"), lifetime)
                    .api();
            other.send("POST", "/api/secrets", "{'name':'db','data':{'k':'v'}}").data(201);
            Path directory = Files.createFile(user.home.resolve("backups"));
            Files.writeString(
                    user.home.resolve("config.yml"),
                    SharedKafka.yaml(kafka) + "backup: {directory: backups, interval: 10s}\n");
            user.env.put("STARK_MASTER_KEY", "master");
            int port = Tools.freePort();
            user.start("server config.yml --roles api --data-dir data --port " + port)
                    .awaitOutput("is ready at");
            Api api = new Api("http://127.0.0.1:" + port, other.token());

            eventually()
                    .untilAsserted(() ->
                            assertThat(problems(other)).contains(api.url(), "backup into " + directory + " failed"));
            assertThat(api.get("/metrics").text())
                    .contains("stark_backup_failing 1.0", "stark_backup_last_success_timestamp_seconds 0.0");
            api.get("/health").data(200);
            api.get("/ready").data(200);

            Files.delete(directory);
            eventually().untilAsserted(() -> assertThat(problems(other)).isEqualTo("[]"));
            assertThat(api.get("/metrics").text())
                    .contains("stark_backup_failing 0.0")
                    .doesNotContain("stark_backup_last_success_timestamp_seconds 0.0");
            Path file = PrivateFiles.list(directory).stream()
                    .filter(each -> each.toString().endsWith(".backup"))
                    .findFirst()
                    .orElseThrow();
            List<String> keys = new ArrayList<>();
            new Backup(file, MasterKey.fromPassphrase("master")).readDataKeys(key -> keys.add(key.getName()));
            assertThat(keys).singleElement().asString().startsWith("default/db/");
        }
    }

    private static String problems(Api api) {
        return api.get("/api/status").data(200).at("/status/problems").toString();
    }
}
