package dev.stark.cli.secret;

import static dev.stark.cli.FakeCluster.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.cli.FakeCluster;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class SecretCommandsTest {
    private static final String WRITTEN =
            "{'secret':{'name':'app','keys':[],'injection':{'mode':'env'}},'warnings':[]}";

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    @TempDir
    Path files;

    private JsonNode valuesSent(String options, byte[] input) {
        cluster.run("secret update app " + options, input).ok();
        return cluster.lastBody().get("binaryData");
    }

    @Test
    void aFileOfKeysGivesTheSameValuesHoweverItWasSaved() throws IOException {
        cluster.reply("PATCH /api/secrets/name/app", WRITTEN);
        Map<String, String> values = Map.of("Db_Url", "postgres://u:p#1@h/db?a=$b", "1st", "x", "PEM", "a\nb");
        ObjectNode expected = Json.object();
        for (Map.Entry<String, String> key : values.entrySet()) {
            Files.writeString(files.resolve(key.getKey()), key.getValue());
            expected.put(
                    key.getKey(),
                    Base64.getEncoder().encodeToString(key.getValue().getBytes(UTF_8)));
        }
        String env = "Db_Url=postgres://u:p#1@h/db?a=$b\n1st=x\nPEM=\"a\nb\"\n";
        String fromWindows = ("\uFEFF# note\nexport " + env).replace("\n", "\r\n");
        String yaml = "Db_Url: postgres://u:p#1@h/db?a=$b\n1st: x\nPEM: |-\n  a\n  b\n";

        assertThat(List.of(
                        valuesSent("--from-env-file -", env.getBytes(UTF_8)),
                        valuesSent("--from-env-file -", fromWindows.getBytes(StandardCharsets.UTF_16LE)),
                        valuesSent("--from-json -", Json.bytes(values)),
                        valuesSent("--from-yaml -", yaml.getBytes(UTF_8)),
                        valuesSent("--from-file " + files, new byte[0])))
                .containsOnly(expected);
        assertThat(valuesSent("--from-file " + files.resolve("PEM"), new byte[0]))
                .isEqualTo(expected.retain("PEM"));
    }

    @Test
    void immutableAloneIsAChange() {
        cluster.reply("PATCH /api/secrets/name/app", WRITTEN);
        cluster.run("secret update app --immutable", "").ok();
        assertThat(cluster.lastBody()).isEqualTo(json("{'immutable':true}"));
    }

    @Test
    void whatCannotBeRightIsNotSent() {
        assertThat(cluster.run("secret create over --from-stdin blob", new byte[(1 << 20) + 1])
                        .fails(2))
                .contains("1 MiB");
        assertThat(cluster.run("secret create two --from-stdin a --from-json -", "")
                        .fails(2))
                .contains("only once");
        assertThat(cluster.run("secret list --type nonsense", "").fails(2)).contains("docker-registry");
        assertThat(cluster.received).isEmpty();
    }
}
