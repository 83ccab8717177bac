package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.server.FirstStartTest.Cut;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A first start is killed as soon as a step shows on the disk, and loses the file that Kafka's formatter does not sync.
 * The next start must reach the next step.
 */
@Tag("slow")
class FirstStartIT {
    private final User user = new User();
    private final Path data = user.home.resolve("data");
    private final int port = Tools.freePort();

    @AfterEach
    void stop() throws IOException {
        user.close();
    }

    @Test
    void devStartsAfterAPowerCutAtEachStep() throws IOException {
        cutAtEach(
                "dev",
                "Ready at",
                List.of(
                        "master.key",
                        "admin.token",
                        "kafka.formatting|kafka/meta.properties",
                        "kafka/__cluster_metadata-0",
                        "kafka/stark.cluster-0",
                        "master-key.id",
                        "kafka-client.properties"));
    }

    @Test
    void aServerStartsAfterAPowerCutAtEachStep() throws IOException {
        user.env.put("STARK_MASTER_KEY", "0123456789abcdef0123456789abcdef");
        cutAtEach("server", "is ready at", List.of("instance.id", "kafka/meta.properties", "kafka/stark.events-0"));
    }

    private void cutAtEach(String verb, String ready, List<String> steps) throws IOException {
        String command = verb + " --data-dir data --port " + port;
        int cuts = 0;
        for (String step : steps) {
            Daemon server = user.start(command);
            eventually()
                    .pollInterval(Duration.ofMillis(2))
                    .until(() -> !server.handle().isAlive()
                            || List.of(step.split("\\|", -1)).stream()
                                    .map(data::resolve)
                                    .anyMatch(Files::exists));
            assertThat(server.handle().isAlive())
                    .as("before %s: %s", step, server.output())
                    .isTrue();
            server.kill();
            if (Files.exists(data.resolve("kafka/bootstrap.checkpoint"))) {
                List.of(Cut.values())
                        .get(++cuts % Cut.values().length)
                        .apply(data.resolve("kafka/bootstrap.checkpoint"));
            }
        }
        Daemon server = user.start(command).awaitOutput(ready);
        Api.of(port, data)
                .send("POST", "/api/secrets", "{'name':'db','data':{'k':'v'}}")
                .data(201);
        if (verb.equals("server")) {
            // The kernel may take half a minute to write the file back, and by then there can be secrets.
            server.kill();
            Cut.EMPTY.apply(data.resolve("kafka/bootstrap.checkpoint"));
            user.start(command).awaitOutput(ready);
        }
        assertThat(Api.of(port, data).get("/api/secrets").data(200).toString()).contains("\"db\"");
    }
}
