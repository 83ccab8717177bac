package dev.stark.cli.pod;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.cli.FakeCluster;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PodCreateTest {
    private static final UUID ID = new UUID(1, 1);

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    private void givenFinished(String fields) {
        String pod = "{'pod':{'id':'" + ID + "','stoppedAt':'2020-01-01T00:00:00Z'," + fields + "}}";
        cluster.reply("POST /api/pods", pod);
        cluster.reply("GET /api/pods/" + ID, pod);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
    'status':'failed','exitCode':137,'lastExit':'OOMKilled' | 137
    'status':'stopped','exitCode':0 | 0
    'status':'failed','lastExit':'exited with code 7' | 7
    'status':'failed','lastExit':'killed by signal 9' | 137
    'status':'failed','lastExit':'cannot start: no program' | 1
    'status':'failed','exitCode':0,'statusMessage':'its node was deleted' | 1
    'status':'stopped' | 1
    """)
    void waitingEndsWithTheProcesssExitCodeFromAnAgentOfAnyRelease(String fields, int code) {
        givenFinished(fields);

        assertThat(cluster.run("pod create --wait -- a", "").code()).isEqualTo(code);
        assertThat(cluster.received.get(0).body().get("restartPolicy").asText()).isEqualTo("never");
    }

    @Test
    void aRestartPolicyMayBeSpelledAsInKubernetesButMustLetThePodEnd() {
        givenFinished("'status':'stopped','exitCode':0");

        assertThat(cluster.run("pod create --rm --restart=Always -- a", "").fails(2))
                .contains("--restart always");
        cluster.run("pod create --wait --restart=OnFailure -- a", "").ok();

        assertThat(cluster.received.get(0).body().get("restartPolicy").asText()).isEqualTo("on-failure");
    }
}
