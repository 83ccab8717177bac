package dev.stark.agent.pod;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stark.agent.process.NoSandbox;
import dev.stark.protocol.link.Task;
import dev.stark.protocol.link.ToNode;
import dev.stark.protocol.link.ToServer.Status;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodSecretPayload;
import dev.stark.schemas.pod.VolumeMount;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Real processes that note their start and their end in one volume. */
@ParameterizedClass
@ValueSource(booleans = {true, false})
class VolumeFenceTest {
    /** Once asked to stop, it stays for as long as the volume has a file "stay". */
    private static final String LINGER =
            "cd $STARK_POD_ROOT/data; trap 'while [ -e stay ]; do sleep 0.02; done; echo end $VALUE >> log; exit' TERM;"
                    + " echo start $VALUE >> log; while :; do sleep 0.02; done";

    /** Its child, in a session of its own, holds a lock that the kernel drops only when the child is gone. */
    private static final String LOCK =
            "cd $STARK_POD_ROOT/data; setsid flock -n lock sh -c 'echo start $VALUE >> log; exec sleep 600' & wait; echo locked out >> log";

    @Parameter
    boolean sandboxed;

    @TempDir
    Path directory;

    private final UUID old = UUID.randomUUID();
    private final UUID next = UUID.randomUUID();
    private TestNode node;
    private Path data;

    @BeforeEach
    void start() throws Exception {
        node = newAgent();
        data = Files.createDirectories(directory.resolve("volumes/data"));
    }

    @AfterEach
    void stop() throws IOException {
        if (node != null) {
            Files.deleteIfExists(data.resolve("stay"));
            node.close();
        }
    }

    @Test
    void aPodWaitsForOneThatIsStoppingOrForgotten() throws Exception {
        run(node, old, "old", LINGER);
        awaitLog("start old");
        Files.createFile(data.resolve("stay"));
        node.deliver(node.order(old, 2, new EndPod(600)));
        run(node, next, "new", LINGER);
        assertWaits(next, "is stopping");

        node.pods.forget(old);
        node.pods.setVolumePods(Set.of(next));
        assertThatThrownBy(() -> node.pods.whileUnmounted("data", () -> 0)).hasMessageContaining("is mounted");
        assertWaits(next, "is stopping");

        Files.delete(data.resolve("stay"));
        awaitLog("start old", "end old", "start new");
    }

    @Test
    void aPodWhoseDeliveryOvertakesTheOrderToStopItsPredecessorWaits() throws Exception {
        node.pods.setVolumePods(Set.of(old));
        run(node, old, "old", LINGER);
        awaitLog("start old");

        run(node, next, "new", LINGER);
        assertWaits(next, "to hear from the server");
        node.pods.setVolumePods(Set.of(next));
        node.awaitReport(next, report -> report.message().contains("is stopping"));

        node.deliver(node.order(old, 2, new EndPod(600)));
        awaitLog("start old", "end old", "start new");
    }

    @Test
    void replicasShareAVolumeUnlessItIsExclusive() throws Exception {
        UUID third = UUID.randomUUID();
        node.pods.setVolumePods(Set.of(old, next, third));
        run(node, old, "a", LINGER);
        run(node, next, "a", LINGER);
        awaitLog("start a", "start a");

        setVolume(node, "ns", true);
        run(node, third, "b", LINGER);
        assertWaits(third, "exclusive");

        node.deliver(node.order(old, 2, new EndPod(600)));
        node.awaitReport(old, Status.STOPPED);
        assertWaits(third, "waiting for");
        node.deliver(node.order(next, 2, new EndPod(600)));
        awaitLog("start a", "start a", "end a", "end a", "start b");
    }

    @Test
    void aChildThatOutlivesItsPodIsGoneBeforeTheNextPodStarts() throws Exception {
        run(node, old, "old", LOCK);
        awaitLog("start old");

        node.deliver(node.order(old, 2, new EndPod(600)));
        run(node, next, "new", LOCK);

        awaitLog("start old", "start new");
    }

    /** The first agent is left as it is, like one that was killed together with its janitor. */
    @Test
    void whatAnEarlierAgentLeftRunningIsGoneBeforeAPodStarts() throws Exception {
        run(node, old, "old", LOCK.replace("echo locked out >> log", ""));
        awaitLog("start old");
        await().untilAsserted(
                        () -> assertThat(directory.resolve("writers/" + old)).isNotEmptyFile());
        node.pods.setVolumes(List.of());
        Files.delete(directory.resolve("note"));

        try (TestNode restarted = newAgent()) {
            run(restarted, next, "new", LOCK);
            awaitLog("start old", "start new");
        }
    }

    @Test
    void aPodKeepsItsVolumeThroughADeletionButNotOnceTheNameIsAnothers() throws Exception {
        run(node, old, "old", LINGER);
        awaitLog("start old");
        node.pods.setVolumes(List.of());
        UUID before = setVolume(node, "ns", false);
        node.machine.volumes().requireSame(new Task.Download("data", before));
        assertThat(node.reports.latest(old).orElseThrow().status()).isEqualTo(Status.RUNNING);

        setVolume(node, "other", false);
        awaitLog("start old", "end old");
        assertThat(node.awaitReport(old, report -> report.message().contains("has no volume"))
                        .lastExit())
                .isEqualTo("another volume took the name \"data\"");
        assertThatThrownBy(() -> node.machine.volumes().requireSame(new Task.Download("data", before)))
                .hasMessageContaining("another has its name");

        setVolume(node, null, false);
        assertWaits(old, "has no volume");
        setVolume(node, "ns", false);
        awaitLog("start old", "end old", "start old");
    }

    private TestNode newAgent() throws Exception {
        TestNode agent = new TestNode(directory, sandboxed ? TestNode.sandbox(List.of(), List.of()) : new NoSandbox());
        setVolume(agent, "ns", false);
        return agent;
    }

    private static UUID setVolume(TestNode agent, String namespace, boolean exclusive) throws InterruptedException {
        UUID id = UUID.randomUUID();
        agent.pods.setVolumes(List.of(new ToNode.VolumeList.Entry(id, "data", namespace, true, exclusive)));
        return id;
    }

    private static void run(TestNode agent, UUID pod, String who, String script) throws InterruptedException {
        PodSecretPayload payload = TestNode.payload(script, who, "");
        payload.getSpec().setMounts(List.of(new VolumeMount("data", "/data", true, false, null, null, null, false)));
        agent.deliver(agent.run(pod, 1, payload));
    }

    private void assertWaits(UUID pod, String why) {
        assertThat(node.reports.latest(pod).orElseThrow().message()).contains(why);
    }

    private void awaitLog(String... lines) {
        await().untilAsserted(() ->
                assertThat(data.resolve("log")).exists().content().isEqualTo(String.join("\n", lines) + "\n"));
    }
}
