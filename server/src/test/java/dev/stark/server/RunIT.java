package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.protocol.Json;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** {@code stark run}, as a process. */
class RunIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String namespace = dev.newNamespace();

    @BeforeEach
    void createSecrets() {
        user.cli("secret create db --from-literal k=@öne").ok();
        user.cli("secret create cert --from-literal f=first --mount-path /tls").ok();
    }

    private static Path rootIn(Daemon run) {
        return Path.of(run.output().replaceFirst("(?s).*root=(\\S+).*", "$1"));
    }

    @Test
    void theCommandHasItsSecretsItsInputAndItsExitCodeAndLeavesOnlyARecord() {
        ProcessBuilder run = user.process(User.words(
                "run -s db -s cert -- sh -c",
                "cat; echo \"$K ${LC_ALL-none} ${STARK_TOKEN-none}\"; cd $STARK_POD_ROOT; cat tls/f; echo; pwd; exit 7",
                "ARGUMENT-" + namespace));
        run.environment().remove("LC_ALL");
        run.environment().putAll(Map.of("LANG", "C", "STARK_TOKEN", dev.api().token()));
        Result result = Tools.run(run, "input\n".getBytes(UTF_8));

        assertThat(result.code()).as(result.err()).isEqualTo(7);
        assertThat(result.out()).startsWith("input\n@öne none none\nfirst\n/dev/shm/");
        assertThat(Path.of(result.out().lines().toList().get(3))).doesNotExist();
        assertThat(user.cli("audit log -n " + namespace).ok())
                .contains("pod.run", "pod.delivered", "exited with code 7")
                .doesNotContain("ARGUMENT");
        JsonNode exposure = dev.api()
                .get("/api/audit/exposure?resource=secret/db&namespace=" + namespace)
                .text()
                .lines()
                .filter(line -> !line.isBlank())
                .map(line -> Json.parse(line.getBytes(UTF_8), JsonNode.class).orElseThrow())
                .findFirst()
                .orElseThrow();
        assertThat(exposure.get("node").asText()).startsWith("run@");
        assertThat(exposure.hasNonNull("releasedAt")).isTrue();

        assertThat(user.cli("run -s absent -- true").fails(3)).contains("no secret \"absent\"");
        assertThat(user.stark("run -s db -- no-such-program").fails(127)).contains("not found");
    }

    @Test
    void aRotationRestartsAWatchedCommandAndSignalsPassThrough() {
        Daemon run = user.start(
                        "run -s db --watch -- sh -c",
                        "trap 'echo hup' HUP; trap 'exit 42' INT; echo \"has $K\"; while :; do sleep 0.05; done")
                .awaitOutput("has @öne");
        user.cli("secret update db --from-literal k=two --wait").ok();
        run.awaitOutput("has two");
        String pod = user.cli("pod list -o json").json().get(0).get("id").asText();
        new Api(
                        dev.api().url(),
                        user.cli("token create " + namespace + " --role writer")
                                .ok()
                                .strip())
                .get("/api/runs/" + pod + "/delivery")
                .error(404, "NOT_FOUND");

        run.signal("HUP");
        run.awaitOutput("hup");
        run.signal("INT");
        assertThat(run.awaitExit()).isEqualTo(42);
    }

    @Test
    void filesChangeInPlaceAndNeitherTheyNorTheCommandOutliveAKill() {
        String marker = Tools.sleepMarker();
        Daemon run = user.start("run -s cert -- sh -c", "echo root=$STARK_POD_ROOT; exec sleep " + marker)
                .awaitOutput("root=");
        user.cli("secret update cert --from-literal f=second --wait").ok();
        assertThat(rootIn(run).resolve("tls/f")).hasContent("second");

        run.kill();
        eventually()
                .until(() ->
                        !Files.exists(rootIn(run)) && Tools.sleepers(marker).isEmpty());
        user.cli("namespace delete --force --ignore-in-use " + namespace).ok();
    }
}
