package dev.stark.agent.pod;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stark.agent.process.Cgroups;
import dev.stark.protocol.link.ToServer;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodSecretPayload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Needs a control group to make its own inside: STARK_TEST_CGROUP, which .ci/run sets up. */
class CpuLimitTest {
    @Test
    void aBusyPodIsThrottledByTheKernel(@TempDir Path directory) throws Exception {
        String given = System.getenv("STARK_TEST_CGROUP");
        assumeTrue(given != null || "true".equals(System.getenv("CI")), "STARK_TEST_CGROUP names no control group");
        UUID pod = UUID.randomUUID();
        Path group = Path.of(given, "stark-pod-" + pod);
        try (TestNode node = new TestNode(
                directory, TestNode.sandbox(List.of(), List.of()), Optional.of(new Cgroups(Path.of(given))))) {
            PodSecretPayload payload = TestNode.payload("while :; do :; done", "", "");
            payload.getSpec().getLifecycle().setCpuLimit(50);
            node.deliver(node.run(pod, 1, payload));
            assertThat(node.awaitReport(pod, ToServer.Status.RUNNING).notEnforced())
                    .isEmpty();
            await().untilAsserted(() ->
                    assertThat(group.resolve("cpu.stat")).content().containsPattern("nr_throttled [1-9]"));
            node.deliver(node.order(pod, 2, new EndPod(0)));
            await().until(() -> !Files.exists(group));
        }
    }
}
